find_package(PkgConfig REQUIRED)
pkg_check_modules(IO_JSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(IO_DEPS REQUIRED IMPORTED_TARGET inih libsodium)
find_library(CSV_LIBRARY csv REQUIRED)

file(GLOB io_sources CONFIGURE_DEPENDS *.c)
add_library(mmpm_io STATIC ${io_sources})
target_link_libraries(mmpm_io PUBLIC mmpm::mmpm mmpm_base PkgConfig::IO_JSON
                      PRIVATE PkgConfig::IO_DEPS ${CSV_LIBRARY} m)

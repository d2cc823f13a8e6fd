find_package(PkgConfig REQUIRED)
pkg_check_modules(INPUT_JSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(INPUT_DEPS REQUIRED IMPORTED_TARGET inih libsodium)
find_library(CSV_LIBRARY csv REQUIRED)

file(GLOB input_sources CONFIGURE_DEPENDS *.c)
add_library(mmpm_input STATIC ${input_sources})
target_link_libraries(mmpm_input PUBLIC mmpm::mmpm PkgConfig::INPUT_JSON
                      PRIVATE PkgConfig::INPUT_DEPS ${CSV_LIBRARY} m)

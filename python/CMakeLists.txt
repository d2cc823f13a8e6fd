# The package's extension module. pip builds this directory as a project, with the library inside
# it; the tests add it to the main build. Both set Python_EXECUTABLE to a Python that has cffi.
cmake_minimum_required(VERSION 3.21)
if(NOT TARGET mmpm::static)
  project(mmpm_python LANGUAGES C)
endif()
cmake_path(GET CMAKE_CURRENT_SOURCE_DIR PARENT_PATH root)

execute_process(
  COMMAND ${Python_EXECUTABLE} -c "import sysconfig; print(sysconfig.get_path('include'))"
  OUTPUT_VARIABLE python_headers OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)

# pip shows only the end of a failed build, so all that is missing goes into one message.
set(missing "")
if(NOT EXISTS ${python_headers}/Python.h)
  list(APPEND missing python3-dev)
endif()
find_package(PkgConfig QUIET)
if(NOT PKG_CONFIG_FOUND)
  list(APPEND missing pkg-config)
endif()
set(modules fftw3 hwloc libsodium inih jansson)
set(packages libfftw3-dev libhwloc-dev libsodium-dev libinih-dev libjansson-dev)
foreach(module package IN ZIP_LISTS modules packages)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(PYTHON_${module} QUIET IMPORTED_TARGET ${module})
  endif()
  if(NOT PYTHON_${module}_FOUND)
    list(APPEND missing ${package})
  endif()
endforeach()
if(missing)
  list(JOIN missing " " missing)
  message(FATAL_ERROR "mmpm needs system packages that are missing. On Debian or Ubuntu:\n"
                      "  sudo apt-get install ${missing}\n")
endif()

if(NOT TARGET mmpm::static)
  add_subdirectory(${root} library EXCLUDE_FROM_ALL)
endif()

file(GLOB headers CONFIGURE_DEPENDS ${root}/include/mmpm/*.h ${root}/io/*.h)
add_custom_command(
  OUTPUT native.c
  COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/generate.py ${CMAKE_C_COMPILER} native.c
  DEPENDS generate.py support.h ${headers}
  VERBATIM)
# The generated code converts between cffi's types freely.
set_property(SOURCE ${CMAKE_CURRENT_BINARY_DIR}/native.c PROPERTY COMPILE_OPTIONS -w -O1)

add_library(mmpm_python MODULE ${CMAKE_CURRENT_BINARY_DIR}/native.c support.c)

# The command's parameter names and built-in functions, with what those need. The main build has
# them in an archive already.
if(TARGET mmpm_io)
  target_link_libraries(mmpm_python PRIVATE $<TARGET_FILE:mmpm_io>)
  add_dependencies(mmpm_python mmpm_io)
else()
  set(shared_with_command buffer config entries foreign functions lines message parse path
                          setting_table settings source spool stop text)
  list(TRANSFORM shared_with_command REPLACE ".+" "${root}/io/\\0.c")
  target_sources(mmpm_python PRIVATE ${shared_with_command})
endif()

target_include_directories(mmpm_python PRIVATE ${root})
target_include_directories(mmpm_python SYSTEM PRIVATE ${python_headers})
target_compile_definitions(mmpm_python PRIVATE _GNU_SOURCE=1)
# Contraction would change the entries of built-in tables.
target_compile_options(mmpm_python PRIVATE -ffp-contract=off)
target_link_libraries(mmpm_python PRIVATE mmpm_base mmpm::static PkgConfig::PYTHON_inih
                                          PkgConfig::PYTHON_jansson)
# The host may have loaded another release of the library, whose names must not replace these.
target_link_options(mmpm_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(
  mmpm_python PROPERTIES PREFIX "" OUTPUT_NAME _native SUFFIX .abi3.so C_STANDARD 11
                         C_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY mmpm)

if(PROJECT_NAME STREQUAL mmpm_python)
  install(TARGETS mmpm_python DESTINATION mmpm)
endif()

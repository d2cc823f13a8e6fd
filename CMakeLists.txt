cmake_minimum_required(VERSION 3.21)
project(
  mmpm
  VERSION 1.1.0
  DESCRIPTION "Look-up tables on encrypted integers"
  LANGUAGES C)

option(MMPM_COMMAND "Build the mmpm command" ${PROJECT_IS_TOP_LEVEL})
option(MMPM_TESTS "Build the tests, if CMocka is installed" ${PROJECT_IS_TOP_LEVEL})
option(MMPM_INSTALL "Define the install and package rules" ${PROJECT_IS_TOP_LEVEL})
option(MMPM_MPI "Let the command run under mpirun, if MPI is installed" ON)
option(MMPM_WERROR "Treat warnings as errors" OFF)
option(MMPM_FUZZ "Build the libFuzzer targets, under ASan and UBSan; needs clang" OFF)
set(MMPM_SANITIZE "" CACHE STRING "A value for -fsanitize=, such as address,undefined or thread")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
include(cmake/flags.cmake)
include(cmake/library.cmake)

if(MMPM_COMMAND)
  if(MMPM_MPI)
    find_package(MPI COMPONENTS C)
  endif()
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  add_subdirectory(io)
  add_subdirectory(bench)
  add_subdirectory(cli)
  unset(CMAKE_RUNTIME_OUTPUT_DIRECTORY)
endif()

if(MMPM_TESTS)
  pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
  if(CMOCKA_FOUND)
    enable_testing()
    add_subdirectory(tests)
  else()
    message(STATUS "The tests are not built: install libcmocka-dev, or set MMPM_TESTS=OFF")
  endif()
endif()

if(MMPM_INSTALL)
  include(cmake/install.cmake)
endif()

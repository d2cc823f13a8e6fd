# A project of its own, to copy. It uses an installed mmpm, or with -DMMPM_GIT=URL builds one.
cmake_minimum_required(VERSION 3.21)
project(lookup LANGUAGES C)

set(MMPM_GIT "" CACHE STRING "The URL of a git repository of mmpm")
set(MMPM_GIT_TAG main CACHE STRING "The branch, tag or commit to build")

if(MMPM_GIT)
  include(FetchContent)
  FetchContent_Declare(mmpm GIT_REPOSITORY ${MMPM_GIT} GIT_TAG ${MMPM_GIT_TAG})
  FetchContent_MakeAvailable(mmpm)
else()
  find_package(mmpm 1.0 REQUIRED)
endif()

add_executable(lookup lookup.c)
target_link_libraries(lookup PRIVATE mmpm::mmpm)

add_executable(lookup_static lookup.c)
target_link_libraries(lookup_static PRIVATE mmpm::static)

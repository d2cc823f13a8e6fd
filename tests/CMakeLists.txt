# Each directory here that has a CMakeLists.txt registers its own tests. Labels:
#   (none)    quick; also run under the sanitizers and on emulated CPUs
#   native    runs under the sanitizers, but is too slow on an emulated CPU
#   real      real parameters, or otherwise too slow for both
#   noise     counts failures against the model; outside `./run test`
#   long      outside `./run test`
#   valgrind  runs itself under valgrind; outside `./run test`
# The functions below add `unit` to C programs and `python` to scripts.

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(mmpm_test_support STATIC ${support_sources})
target_link_libraries(mmpm_test_support PUBLIC mmpm_internal PkgConfig::CMOCKA)

# mmpm_add_test(NAME SOURCES ... [LIBRARIES ...] [LABELS ...]): a CMocka program and its test.
function(mmpm_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test "" "" "SOURCES;LIBRARIES;LABELS")
  add_executable(${name} ${test_SOURCES})
  target_link_libraries(${name} PRIVATE ${test_LIBRARIES} mmpm_test_support)
  target_compile_definitions(${name} PRIVATE MMPM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  add_test(NAME ${name} COMMAND ${PROJECT_SOURCE_DIR}/tests/launch $<TARGET_FILE:${name}>)
  set_tests_properties(${name} PROPERTIES LABELS "unit;${test_LABELS}")
endfunction()

# The first python3 on PATH is often a virtual environment's, without the system's numpy.
if(NOT MMPM_PYTHON)
  string(REPLACE ":" ";" directories "$ENV{PATH}:/usr/bin")
  foreach(directory IN LISTS directories)
    execute_process(COMMAND ${directory}/python3 -c "import numpy" RESULT_VARIABLE failed
                    OUTPUT_QUIET ERROR_QUIET)
    if(NOT failed)
      set(MMPM_PYTHON ${directory}/python3 CACHE FILEPATH "A Python that has numpy" FORCE)
      break()
    endif()
  endforeach()
endif()
if(NOT MMPM_PYTHON)
  message(WARNING "The Python tests will fail: install python3-numpy, or set MMPM_PYTHON")
  set(MMPM_PYTHON python3)
endif()

# mmpm_add_python_test(NAME SCRIPT file.py [ARGS ...] [LABELS ...]): a script, which finds the
# command in the environment variable MMPM.
function(mmpm_add_python_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test "" SCRIPT "ARGS;LABELS")
  add_test(NAME ${name} COMMAND ${MMPM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${test_SCRIPT}
                                ${test_ARGS})
  set_tests_properties(${name} PROPERTIES LABELS "python;${test_LABELS}"
                                          ENVIRONMENT MMPM=${PROJECT_BINARY_DIR}/mmpm)
endfunction()

file(GLOB areas CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(area IN LISTS areas)
  cmake_path(GET area PARENT_PATH directory)
  add_subdirectory(${directory})
endforeach()

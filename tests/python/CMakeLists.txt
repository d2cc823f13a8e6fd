mmpm_add_test(test_program SOURCES test_program.c LABELS native)

# An interpreter cannot load a sanitized or a foreign module.
if(NOT TARGET mmpm OR MMPM_SANITIZE OR CMAKE_CROSSCOMPILING)
  return()
endif()

string(REPLACE ":" ";" directories "$ENV{PATH}:/usr/bin")
list(TRANSFORM directories APPEND /python3 OUTPUT_VARIABLE pythons)
set(check "import cffi, numpy, sysconfig; open(sysconfig.get_path('include') + '/Python.h')")
foreach(Python_EXECUTABLE IN LISTS MMPM_PYTHON pythons)
  execute_process(COMMAND ${Python_EXECUTABLE} -c "${check}" RESULT_VARIABLE failed OUTPUT_QUIET
                  ERROR_QUIET)
  if(NOT failed)
    set(MMPM_PYTHON ${Python_EXECUTABLE})
    break()
  endif()
endforeach()

set(package ${PROJECT_BINARY_DIR}/python/mmpm)
if(failed)
  message(WARNING "The Python package's tests will fail: install python3-cffi, python3-dev and "
                  "python3-numpy")
else()
  set(Python_EXECUTABLE ${MMPM_PYTHON})
  add_subdirectory(${PROJECT_SOURCE_DIR}/python ${PROJECT_BINARY_DIR}/python)
  # With links to its sources beside the module, PYTHONPATH=build/python finds the package.
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/mmpm/*.py)
  file(MAKE_DIRECTORY ${package})
  foreach(source IN LISTS sources)
    cmake_path(GET source FILENAME name)
    file(CREATE_LINK ${source} ${package}/${name} SYMBOLIC)
  endforeach()
endif()

file(GLOB scripts RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS test_*.py)
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "^test_(.*)\\.py$" "python_\\1" name ${script})
  mmpm_add_python_test(${name} SCRIPT ${script} LABELS real)
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endforeach()

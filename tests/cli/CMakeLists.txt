if(NOT TARGET mmpm)
  return()
endif()

foreach(name usage arrays keys pipeline programs exchange outputs resume shards channels packed_jobs)
  mmpm_add_python_test(cli_${name} SCRIPT test_${name}.py)
endforeach()

mmpm_add_python_test(cli_small SCRIPT test_small.py LABELS real)

# A sanitizer must be the first library to load.
if(NOT MMPM_SANITIZE)
  add_library(plain_disk MODULE plain_disk.c)
  set_target_properties(plain_disk PROPERTIES C_VISIBILITY_PRESET default)
  mmpm_add_python_test(cli_plain_disk SCRIPT test_plain_disk.py LABELS real)
  set_property(TEST cli_plain_disk APPEND PROPERTY ENVIRONMENT PLAIN_DISK=$<TARGET_FILE:plain_disk>)
endif()

# Sanitizers cannot run under a memory limit, and would report the MPI library's own leaks.
mmpm_add_python_test(cli_real SCRIPT test_real.py LABELS real)
if(MMPM_MPI AND MPI_C_FOUND AND MPIEXEC_EXECUTABLE)
  mmpm_add_python_test(cli_ranks SCRIPT test_ranks.py LABELS real)
  set_property(TEST cli_ranks APPEND PROPERTY ENVIRONMENT MPIRUN=${MPIEXEC_EXECUTABLE})
endif()

add_test(NAME cli_manual COMMAND ${CMAKE_COMMAND} -DGENERATOR=$<TARGET_FILE:mmpm_manual> -DCHECK=ON
                                 -P ${PROJECT_SOURCE_DIR}/cli/manual.cmake)
set_tests_properties(cli_manual PROPERTIES LABELS real)

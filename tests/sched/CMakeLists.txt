add_library(sched_ledger STATIC ledger.c)
target_link_libraries(sched_ledger PUBLIC mmpm_test_support)

foreach(area limits policy cores teams run placement fork)
  mmpm_add_test(test_sched_${area} SOURCES test_${area}.c LIBRARIES sched_ledger)
endforeach()
target_link_options(test_sched_placement PRIVATE LINKER:--wrap=sched_setaffinity)

# OpenMP reads its variables once, so each setting needs a process of its own.
add_executable(test_sched_openmp test_openmp.c)
target_link_libraries(test_sched_openmp PRIVATE sched_ledger)
function(add_openmp_test case)
  add_test(NAME test_sched_openmp_${case} COMMAND ${PROJECT_SOURCE_DIR}/tests/launch
                                                  $<TARGET_FILE:test_sched_openmp> ${case})
  set_tests_properties(test_sched_openmp_${case} PROPERTIES ENVIRONMENT "${ARGN}" LABELS unit)
endfunction()
add_openmp_test(num_threads OMP_NUM_THREADS=3)
add_openmp_test(thread_limit OMP_THREAD_LIMIT=3)
add_openmp_test(dynamic OMP_DYNAMIC=true)
add_openmp_test(nesting OMP_MAX_ACTIVE_LEVELS=2 OMP_THREAD_LIMIT=4)
add_openmp_test(places OMP_PLACES=threads OMP_PROC_BIND=close)
add_openmp_test(primary OMP_PLACES=threads OMP_PROC_BIND=master)
add_openmp_test(unbound OMP_PROC_BIND=false)

# Neither ThreadSanitizer nor qemu lets the child of a threaded process start threads.
set_property(TEST test_sched_fork APPEND PROPERTY LABELS native)
if(MMPM_SANITIZE MATCHES thread)
  set_tests_properties(test_sched_fork PROPERTIES DISABLED ON)
endif()

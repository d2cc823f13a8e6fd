mmpm_add_test(test_properties SOURCES test_properties.c LABELS native)

mmpm_add_test(test_real SOURCES test_real.c LABELS real)
add_test(NAME test_real_long COMMAND test_real long)
set_tests_properties(test_real_long PROPERTIES LABELS long TIMEOUT 7200)

mmpm_add_test(test_failures SOURCES test_failures.c faults.c)
foreach(name malloc calloc aligned_alloc sodium_malloc pages_allocate free sodium_free pages_free
             write pread fsync ftruncate renameat renameat2)
  target_link_options(test_failures PRIVATE LINKER:--wrap=${name})
endforeach()

mmpm_add_test(test_programs SOURCES test_programs.c LABELS real)
add_test(NAME test_programs_long COMMAND test_programs 1000)
set_tests_properties(test_programs_long PROPERTIES LABELS long)

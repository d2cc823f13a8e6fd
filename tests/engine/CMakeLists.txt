foreach(name phi bootstrap tables properties)
  mmpm_add_test(test_${name} SOURCES test_${name}.c)
endforeach()
foreach(name planner noise real)
  mmpm_add_test(test_${name} SOURCES test_${name}.c LABELS real)
endforeach()

mmpm_add_test(test_kernels SOURCES test_kernels.c emulated_kernel.c)
# Its vectors are wider than the target's, but never cross a call. Optimising it takes minutes.
set_source_files_properties(emulated_kernel.c PROPERTIES COMPILE_OPTIONS "-Wno-psabi;-O0")

add_test(NAME test_real_long COMMAND test_real long)
set_tests_properties(test_real_long PROPERTIES LABELS long TIMEOUT 7200)

set_property(TEST test_bootstrap test_properties APPEND PROPERTY LABELS native)

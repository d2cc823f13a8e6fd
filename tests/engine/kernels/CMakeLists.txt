mmpm_add_test(test_kernels SOURCES test_kernels.c emulated_kernel.c)
# Its vectors are wider than the target's, but never cross a call. Optimising it takes minutes.
set_source_files_properties(emulated_kernel.c PROPERTIES COMPILE_OPTIONS "-Wno-psabi;-O0")
mmpm_add_test(test_gangs SOURCES test_gangs.c LABELS native)

add_library(keys_kit STATIC kit.c)
target_link_libraries(keys_kit PUBLIC mmpm_test_support)

foreach(area sampler keygen encrypt linear fixtures damage outputs)
  mmpm_add_test(test_keys_${area} SOURCES test_${area}.c LIBRARIES keys_kit)
endforeach()
set_property(TEST test_keys_sampler test_keys_damage APPEND PROPERTY LABELS native)

mmpm_add_test(test_keys_failures SOURCES test_failures.c faults.c LIBRARIES keys_kit)
foreach(name malloc calloc aligned_alloc sodium_malloc pages_allocate free sodium_free pages_free
             write pread fsync ftruncate renameat renameat2)
  target_link_options(test_keys_failures PRIVATE LINKER:--wrap=${name})
endforeach()

mmpm_add_python_test(test_keys_formats SCRIPT test_formats.py)

find_program(VALGRIND valgrind)
find_path(VALGRIND_HEADERS valgrind/memcheck.h)
if(VALGRIND AND VALGRIND_HEADERS AND NOT MMPM_SANITIZE AND NOT MMPM_FUZZ AND NOT CMAKE_CROSSCOMPILING)
  add_executable(test_keys_constant_time test_constant_time.c)
  target_link_libraries(test_keys_constant_time PRIVATE keys_kit)
  target_link_options(test_keys_constant_time PRIVATE LINKER:--wrap=declassify
                      LINKER:--wrap=randombytes_buf)
  add_test(NAME test_keys_constant_time
           COMMAND ${VALGRIND} --quiet --error-exitcode=1 $<TARGET_FILE:test_keys_constant_time>)
  set_tests_properties(test_keys_constant_time PROPERTIES LABELS valgrind)
endif()

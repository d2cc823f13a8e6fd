mmpm_add_test(test_keygen SOURCES test_keygen.c)
mmpm_add_test(test_block_secret SOURCES test_block_secret.c LABELS native)
mmpm_add_test(test_rounding SOURCES test_rounding.c LABELS native)
mmpm_add_test(test_sampler SOURCES test_sampler.c LABELS native)

find_program(VALGRIND valgrind)
find_path(VALGRIND_HEADERS valgrind/memcheck.h)
if(VALGRIND AND VALGRIND_HEADERS AND NOT MMPM_SANITIZE AND NOT MMPM_FUZZ AND NOT CMAKE_CROSSCOMPILING)
  add_executable(test_constant_time test_constant_time.c)
  target_link_libraries(test_constant_time PRIVATE mmpm_test_support)
  target_link_options(test_constant_time PRIVATE LINKER:--wrap=declassify
                      LINKER:--wrap=randombytes_buf)
  add_test(NAME test_constant_time
           COMMAND ${VALGRIND} --quiet --error-exitcode=1 $<TARGET_FILE:test_constant_time>)
  set_tests_properties(test_constant_time PROPERTIES LABELS valgrind)
endif()

if(NOT TARGET mmpm_bench)
  return()
endif()

mmpm_add_test(test_study SOURCES test_study.c LIBRARIES mmpm_bench)
mmpm_add_python_test(bench_run SCRIPT test_run.py)
mmpm_add_python_test(bench_real SCRIPT test_real.py LABELS real)

mmpm_add_test(test_planner SOURCES test_planner.c LABELS real)
foreach(name options remedy)
  mmpm_add_test(test_plan_${name} SOURCES test_${name}.c LABELS real)
endforeach()

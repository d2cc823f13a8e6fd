mmpm_add_test(test_planner SOURCES test_planner.c LABELS real)

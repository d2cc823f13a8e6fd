mmpm_add_test(test_bootstrap SOURCES test_bootstrap.c)

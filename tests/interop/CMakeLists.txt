if(TARGET mmpm)
  mmpm_add_python_test(numpy_client SCRIPT test_numpy_client.py)
endif()

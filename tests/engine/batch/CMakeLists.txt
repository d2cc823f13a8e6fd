foreach(name encrypt linear)
  mmpm_add_test(test_${name} SOURCES test_${name}.c)
endforeach()

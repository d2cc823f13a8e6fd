mmpm_add_test(test_encrypt SOURCES test_encrypt.c)
foreach(name linear lineage arrays)
  mmpm_add_test(test_${name} SOURCES test_${name}.c LABELS native)
endforeach()

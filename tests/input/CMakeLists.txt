if(NOT TARGET mmpm_input)
  return()
endif()

add_library(mmpm_input_samples STATIC samples.c)
target_link_libraries(mmpm_input_samples PUBLIC mmpm_input PkgConfig::CMOCKA)

foreach(name parse values tables functions npy config settings allocation)
  mmpm_add_test(test_input_${name} SOURCES test_${name}.c LIBRARIES mmpm_input_samples)
endforeach()
target_link_options(test_input_allocation PRIVATE -Wl,--wrap=malloc,--wrap=calloc)

if(NOT TARGET mmpm_io)
  return()
endif()

add_library(mmpm_io_samples STATIC samples.c)
target_link_libraries(mmpm_io_samples PUBLIC mmpm_io PkgConfig::CMOCKA)

foreach(name parse values forms arrays tables functions npy config settings allocation)
  mmpm_add_test(test_io_${name} SOURCES test_${name}.c LIBRARIES mmpm_io_samples)
endforeach()
target_link_options(test_io_allocation PRIVATE -Wl,--wrap=malloc,--wrap=calloc)
target_link_options(test_io_config PRIVATE -Wl,--wrap=ini_parse_stream)

find_library(CSV_LIBRARY csv REQUIRED)

file(GLOB_RECURSE bench_sources CONFIGURE_DEPENDS *.c)
add_library(mmpm_bench STATIC ${bench_sources})
target_link_libraries(mmpm_bench PUBLIC mmpm_io PRIVATE ${CSV_LIBRARY} m)

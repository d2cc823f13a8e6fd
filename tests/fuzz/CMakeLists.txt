# One libFuzzer program for each fuzz_*.c. `tests/fuzz/run` builds and runs them.
if(NOT MMPM_FUZZ OR NOT TARGET mmpm_io)
  return()
endif()

file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz_*.c)
foreach(source IN LISTS fuzz_sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  target_link_libraries(${name} PRIVATE $<TARGET_NAME_IF_EXISTS:mmpm_bench> mmpm_io
                                        mmpm_test_support)
  target_compile_definitions(${name} PRIVATE MMPM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
endforeach()

add_subdirectory(input)

find_package(Threads REQUIRED)
pkg_check_modules(COMMAND_DEPS REQUIRED IMPORTED_TARGET libsodium)

# All but the two programs: the command, and the generator of its manual.
add_library(
  mmpm_command STATIC
  flags.c help.c options.c paths.c process.c report.c sink.c stream.c
  commands/bench.c commands/bootstrap.c commands/commands.c commands/decrypt.c commands/encrypt.c
  commands/export.c commands/import.c commands/info.c commands/keygen.c commands/linear.c
  commands/merge.c commands/plan.c commands/table.c commands/topology.c
  job/alone.c job/job.c job/label.c job/meter.c job/outputs.c job/pace.c job/ranks.c job/shared.c)
target_link_libraries(mmpm_command PUBLIC mmpm_bench mmpm_input mmpm::mmpm PkgConfig::COMMAND_DEPS
                                          Threads::Threads m)
if(MMPM_MPI AND MPI_C_FOUND)
  target_link_libraries(mmpm_command PRIVATE MPI::MPI_C)
  target_compile_definitions(mmpm_command PRIVATE MMPM_WITH_MPI)
endif()

add_executable(mmpm main.c)
target_link_libraries(mmpm PRIVATE mmpm_command)

add_executable(mmpm_manual manual.c)
target_link_libraries(mmpm_manual PRIVATE mmpm_command)
set_target_properties(mmpm_manual PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_custom_target(manual ${CMAKE_COMMAND} -DGENERATOR=$<TARGET_FILE:mmpm_manual> -P
                         ${CMAKE_CURRENT_SOURCE_DIR}/manual.cmake)

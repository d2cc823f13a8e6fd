find_package(Threads REQUIRED)
pkg_check_modules(COMMAND_DEPS REQUIRED IMPORTED_TARGET libsodium)

# All but the two programs: the command, and the generator of its manual.
file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS *.c)
list(FILTER command_sources EXCLUDE REGEX "/cli/(main|manual)\\.c$")
add_library(mmpm_command STATIC ${command_sources})
target_link_libraries(mmpm_command PUBLIC mmpm_bench mmpm_io mmpm::mmpm PkgConfig::COMMAND_DEPS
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

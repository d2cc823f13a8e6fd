set(fixtures ${PROJECT_SOURCE_DIR}/tests/fixtures/release-1.0.0)
set(released ${CMAKE_CURRENT_BINARY_DIR}/source)
if(NOT EXISTS ${released}/README.md)
  file(ARCHIVE_EXTRACT INPUT ${fixtures}/source.tar.gz DESTINATION ${released})
endif()

mmpm_add_python_test(
  release_headers SCRIPT test_headers.py LABELS real
  ARGS ${released}/include ${CMAKE_C_COMPILER} ${CMAKE_NM} $<TARGET_FILE:mmpm_shared>
       $<TARGET_FILE:mmpm_static>)

# Programs that see the release's headers, and run with today's library.
add_executable(release_example ${released}/examples/lookup.c)
add_executable(release_program old_program.c)
foreach(program release_example release_program)
  target_include_directories(${program} BEFORE PRIVATE ${released}/include)
  target_link_libraries(${program} PRIVATE mmpm::mmpm)
  add_test(NAME ${program} COMMAND ${program})
  set_tests_properties(${program} PROPERTIES LABELS real)
endforeach()
target_link_libraries(release_program PRIVATE PkgConfig::CMOCKA)
target_compile_definitions(release_program PRIVATE RELEASE_FILES="${fixtures}/files")
set_tests_properties(release_example PROPERTIES PASS_REGULAR_EXPRESSION
                                                "^2 -> 4\n3 -> 9\n7 -> 1\n12 -> 0\n$")

if(NOT TARGET mmpm)
  return()
endif()

function(add_session name)
  mmpm_add_python_test(release_${name} SCRIPT replay.py LABELS ${ARGN}
                       ARGS ${CMAKE_CURRENT_SOURCE_DIR}/sessions/${name}.txt)
endfunction()
add_session(files)
add_session(jobs)
add_session(commands real)
add_session(studies real)
add_session(planner real)
add_session(suites long)

function(add_page name path)
  mmpm_add_python_test(release_${name} SCRIPT ../docs/run_page.py ARGS ${released}/${path}
                       LABELS ${ARGN})
endfunction()
add_page(readme README.md real)
add_page(tutorial docs/tutorial.md real)
add_page(inputs docs/inputs.md real)

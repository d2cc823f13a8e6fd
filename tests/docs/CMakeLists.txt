if(NOT TARGET mmpm)
  return()
endif()

foreach(page docs/tutorial docs/interop docs/inputs)
  cmake_path(GET page FILENAME name)
  string(TOLOWER ${name} name)
  mmpm_add_python_test(page_${name} SCRIPT run_page.py ARGS ${PROJECT_SOURCE_DIR}/${page}.md
                       LABELS real)
endforeach()

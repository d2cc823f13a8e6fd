if(NOT TARGET mmpm)
  return()
endif()

foreach(page README.md docs/tutorial.md docs/interop.md docs/inputs.md docs/parameters.md docs/arrays.md docs/packing.md)
  cmake_path(GET page STEM name)
  string(TOLOWER ${name} name)
  mmpm_add_python_test(page_${name} SCRIPT run_page.py ARGS ${PROJECT_SOURCE_DIR}/${page}
                       LABELS real)
endforeach()

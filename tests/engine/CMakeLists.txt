foreach(folder kernels plan keys batch files bootstrap)
  add_subdirectory(${folder})
endforeach()

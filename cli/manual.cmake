# cmake -DGENERATOR=mmpm_manual [-DCHECK=ON] -P manual.cmake
# Brings the generated parts of the manual up to date or, with CHECK, fails if one is not.

# What stands in the file before `marker` is kept.
function(generate format file marker)
  execute_process(COMMAND ${GENERATOR} ${format} OUTPUT_VARIABLE fresh COMMAND_ERROR_IS_FATAL ANY)
  file(READ ${CMAKE_CURRENT_LIST_DIR}/${file} old)
  string(FIND "${old}" "${marker}" kept)
  string(SUBSTRING "${old}" 0 ${kept} start)
  if(NOT CHECK)
    file(WRITE ${CMAKE_CURRENT_LIST_DIR}/${file} "${start}${fresh}")
  elseif(NOT old STREQUAL "${start}${fresh}")
    message(SEND_ERROR "${file} does not match the option tables: build the target `manual`")
  endif()
endfunction()

generate(man mmpm.1 "")
generate(bash mmpm.bash "")
generate(markdown ../docs/command.md "<!-- Generated")

add_test(NAME test_exports
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/exports ${CMAKE_NM} ${PROJECT_SOURCE_DIR}/include/mmpm
                 $<TARGET_FILE:mmpm_shared> $<TARGET_FILE:mmpm_static>)

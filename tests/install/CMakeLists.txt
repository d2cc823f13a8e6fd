add_test(NAME test_exports
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/exports ${CMAKE_NM} ${PROJECT_SOURCE_DIR}/include/mmpm
                 $<TARGET_FILE:mmpm_shared> $<TARGET_FILE:mmpm_static>)

set(watched fftw_plan_dft_1d fftw_init_threads fftw_plan_with_nthreads fftw_forget_wisdom
            fftw_export_wisdom_to_string)
list(TRANSFORM watched PREPEND LINKER:--wrap=)
mmpm_add_test(test_host SOURCES test_host.c)
target_link_options(test_host PRIVATE ${watched})

# The same program as it links with FFTW 3.3.8: the wrapper's name is defined nowhere.
mmpm_add_test(test_host_old_fftw SOURCES $<TARGET_OBJECTS:test_host>)
target_link_options(test_host_old_fftw PRIVATE ${watched} LINKER:--wrap=fftw_planner_nthreads)

# Installation, and the Debian package. Everything installed can be moved with its prefix.

include(CMakePackageConfigHelpers)

install(TARGETS mmpm_shared mmpm_static EXPORT mmpm)
install(DIRECTORY include/mmpm TYPE INCLUDE)
install(FILES LICENSE TYPE DOC RENAME copyright)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/mmpm)
install(EXPORT mmpm NAMESPACE mmpm:: FILE mmpmConfig.cmake DESTINATION ${package_directory})
write_basic_package_version_file(mmpmConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/mmpmConfigVersion.cmake DESTINATION ${package_directory})

file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(JOIN link_flags " " pc_private_libraries)
configure_file(cmake/mmpm.pc.in mmpm.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/mmpm.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(TARGET mmpm)
  file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(mmpm PROPERTIES INSTALL_RPATH $ORIGIN/${bin_to_lib})
  install(TARGETS mmpm)
  install(FILES cli/mmpm.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES cli/mmpm.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
          RENAME mmpm)
  install(DIRECTORY configs DESTINATION ${CMAKE_INSTALL_DATADIR}/mmpm)
  install(DIRECTORY docs examples TYPE DOC PATTERN __pycache__ EXCLUDE)
  install(FILES README.md SECURITY.md TYPE DOC)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The mmpm project")
  set(CPACK_PACKAGE_DESCRIPTION
      "A C library and a command for TFHE-style functional bootstrapping with large tables.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuplot-nox | gnuplot, openmpi-bin")
  include(CPack)
endif()

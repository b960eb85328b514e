include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/pcl_concave)

# Libraries from outside the system's folders, such as a newer Highway, are found again after installing.
set_target_properties(pcl_concave_core PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS pcl_concave_core EXPORT pcl_concaveTargets)
install(TARGETS pcl_concave EXPORT pcl_concaveClass)
install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/pcl_concave)
install(EXPORT pcl_concaveTargets NAMESPACE pcl_concave:: DESTINATION ${package_folder})
install(EXPORT pcl_concaveClass NAMESPACE pcl_concave:: DESTINATION ${package_folder})
write_basic_package_version_file(pcl_concaveConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES src/package/pcl_concaveConfig.cmake src/package/find_pcl.cmake
              ${PROJECT_BINARY_DIR}/pcl_concaveConfigVersion.cmake
        DESTINATION ${package_folder})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})

if(TARGET pcl_concave_align)
  file(RELATIVE_PATH library_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(pcl_concave_align pcl_concave_join pcl_concave_move PROPERTIES
    INSTALL_RPATH "$ORIGIN/${library_from_program}" INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS pcl_concave_align pcl_concave_join pcl_concave_move)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME pcl-concave)
  set(CPACK_PACKAGE_CONTACT "The pcl_concave contributors")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libpcl-dev (>= 1.12), coinor-libclp1")
  include(CPack)
endif()

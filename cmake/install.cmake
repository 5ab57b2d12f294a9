# What `cmake --install` installs. Every path in it is relative, so the tree can be moved.
include(CMakePackageConfigHelpers)

# Lets `target`, once installed in `folder`, find the installed libraries.
function(inlay_find_libraries_from target folder)
  cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
  file(RELATIVE_PATH path ${folder} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(${target} PROPERTIES INSTALL_RPATH $ORIGIN/${path})
endfunction()

get_property(libraries GLOBAL PROPERTY inlay_libraries)
install(TARGETS ${libraries} EXPORT inlay
  LIBRARY COMPONENT libraries NAMELINK_COMPONENT development
  ARCHIVE COMPONENT development
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
get_property(libraries GLOBAL PROPERTY inlay_avx2_libraries)
if(libraries)
  install(TARGETS ${libraries}
    LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/${inlay_avx2_folder} COMPONENT libraries NAMELINK_SKIP)
endif()

inlay_find_libraries_from(inlay ${CMAKE_INSTALL_BINDIR})
install(TARGETS inlay COMPONENT program)
install(DIRECTORY cases examples DESTINATION ${CMAKE_INSTALL_DATADIR}/inlay COMPONENT program
  USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE PATTERN build* EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program OPTIONAL)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/inlay)
install(EXPORT inlay NAMESPACE inlay:: FILE inlay-targets.cmake DESTINATION ${config_folder} COMPONENT development)
get_target_property(library_type inlay_mesh TYPE)
configure_file(cmake/install_config.cmake.in inlay-config.cmake @ONLY)
write_basic_package_version_file(inlay-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/inlay-config.cmake ${PROJECT_BINARY_DIR}/inlay-config-version.cmake
  cmake/dependencies.cmake DESTINATION ${config_folder} COMPONENT development)

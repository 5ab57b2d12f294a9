# The Debian package, which `cpack` makes.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Inlay project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Output-based overset adaptation of structured CFD grids")
set(CPACK_PACKAGE_DESCRIPTION
  "Refines a structured grid with patches where lift, drag or moment needs them.\nHolds the program, its example cases, the libraries and the Python package.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
if(TARGET inlay_python)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-numpy)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-matplotlib, python3-mpi4py")
endif()

configure_file(cmake/install_portable.cmake.in package_portable.cmake @ONLY)
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_BINARY_DIR}/package_portable.cmake)
include(CPack)

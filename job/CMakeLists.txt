inlay_module(job PUBLIC inlay::report PRIVATE tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json MPI::MPI_CXX
  ZLIB::ZLIB)
# Nothing here is hot, and the parsers' headers are slow to optimise.
target_compile_options(inlay_job PRIVATE -Og)
set_source_files_properties(src/version.cpp PROPERTIES COMPILE_DEFINITIONS INLAY_VERSION="${PROJECT_VERSION}")

# The program finds its example cases from where it lies.
file(RELATIVE_PATH cases ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/inlay/cases)
set_source_files_properties(src/case/example_cases.cpp
  PROPERTIES COMPILE_DEFINITIONS INLAY_INSTALLED_CASES="${cases}")
if(NOT EXISTS ${PROJECT_BINARY_DIR}/cases)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/cases ${PROJECT_BINARY_DIR}/cases SYMBOLIC)
endif()

inlay_module(linalg SIMD PUBLIC inlay::mesh PRIVATE MPI::MPI_CXX PkgConfig::PETSC ${METIS_LIBRARY})

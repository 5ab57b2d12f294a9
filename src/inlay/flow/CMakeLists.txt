inlay_folder(flow SIMD PUBLIC inlay::mesh inlay::geometry PRIVATE MPI::MPI_CXX PkgConfig::PETSC)

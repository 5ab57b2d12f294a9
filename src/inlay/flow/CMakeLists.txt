inlay_folder(flow PUBLIC inlay::mesh inlay::geometry PRIVATE MPI::MPI_CXX PkgConfig::PETSC)

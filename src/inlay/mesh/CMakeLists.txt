inlay_folder(mesh PRIVATE MPI::MPI_CXX)

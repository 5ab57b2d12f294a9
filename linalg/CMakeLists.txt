inlay_module(linalg SIMD PUBLIC inlay::mesh PRIVATE MPI::MPI_CXX inlay_needs::PETSc
  inlay_needs::SCOTCH inlay_needs::SCOTCHERR)
inlay_kernels(src/direct/dense.cpp src/multigrid/multigrid.cpp)

# Everything that builds, runs and tests Inlay, from conda-forge:
#   micromamba create -f environment.yml && micromamba activate inlay
name: inlay
channels:
  - conda-forge
  - nodefaults
variables:
  FC: gfortran  # CMake would take a system's f95 first.
  OPENBLAS_NUM_THREADS: "1"  # Its threads would only take the other ranks' cores.
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake>=3.25
  - ninja
  - pkg-config
  - mpich
  - petsc>=3.18=*real*
  - scotch
  - cgns>=4
  - hdf5
  - zlib
  - eigen
  - cli11
  - tomlplusplus
  - nlohmann_json
  - fmt>=10
  - python>=3.10
  - pybind11
  - numpy
  # For the tests
  - catch2>=3
  - fortran-compiler
  - gmsh
  - h5py
  - matplotlib-base
  - mpi4py
  - scipy
  - vtk

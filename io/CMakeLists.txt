inlay_module(io PUBLIC inlay::mesh PRIVATE ${CGNS_LIBRARY} PkgConfig::INLAY_HDF5
  INSTALL airfoil_file.hpp cgns_file.hpp cgns_unstructured.hpp contents.hpp grid_file.hpp plot3d_file.hpp
    stl_file.hpp vtk_file.hpp)

inlay_module(io PUBLIC inlay::mesh PRIVATE inlay_needs::CGNS inlay_needs::HDF5 Iconv::Iconv
  INSTALL airfoil_file.hpp cgns_file.hpp cgns_unstructured.hpp contents.hpp grid_file.hpp plot3d_file.hpp
    stl_file.hpp vtk_file.hpp)

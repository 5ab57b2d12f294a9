inlay_module(mesh PRIVATE MPI::MPI_CXX Eigen3::Eigen
  INSTALL bounds.hpp box.hpp comm.hpp composite.hpp element_overset.hpp elements.hpp error.hpp field.hpp file_node.hpp grid.hpp
    hierarchy.hpp interpolation_stencil.hpp metrics.hpp overset.hpp period.hpp point.hpp triangles.hpp)

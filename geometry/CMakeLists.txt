inlay_module(geometry PUBLIC inlay::mesh PRIVATE Boost::headers Eigen3::Eigen
  INSTALL airfoil_grid.hpp catalogue.hpp section.hpp surface.hpp warp.hpp)

inlay_module(geometry PUBLIC inlay::mesh PRIVATE Eigen3::Eigen
  INSTALL airfoil_grid.hpp catalogue.hpp section.hpp surface.hpp warp.hpp)

#pragma once

#include <vector>

#include <inlay/mesh/overset.hpp>

namespace inlay::assembly {

/// A ball round some orphans, in which finer cells would make room for their donors.
struct CoarsePlace {
  mesh::Point centre;
  double radius = 0;
  double longest_edge = 0;  ///< Longer ones should be halved.
  std::vector<int> blocks;  ///< Those that meet there, and all that are connected to them.
  bool is_gap = false;      ///< Between two walls. Otherwise two grids overlap by too few cells.
};

/// The places that hold the orphans of a whole grid without patches. It leaves out the orphans that no other
/// grid reaches, and those at a cut. Not collective.
std::vector<CoarsePlace> coarse_places(const mesh::Grid& grid, const mesh::Overset& overset);

}  // namespace inlay::assembly

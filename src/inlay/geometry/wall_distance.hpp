#pragma once

#include <inlay/geometry/surface.hpp>
#include <inlay/mesh/grid.hpp>

namespace inlay::geometry {

/// The distance from any point to the no-slip walls of a grid, whichever blocks hold them. Cheap to copy.
class WallDistance {
 public:
  /// Measures to the wall faces themselves, the finest at each place. A wall cell's centre is then half its
  /// height away, however thin the cell and however curved the wall.
  explicit WallDistance(const mesh::Grid& grid);

  /// Infinite if the grid has no such wall.
  double operator()(const mesh::Point& point) const { return faces_.distance(point); }

 private:
  Surface faces_;
};

}  // namespace inlay::geometry

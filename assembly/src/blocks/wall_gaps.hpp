#pragma once

#include "blocks/block_walls.hpp"

namespace inlay::assembly {

/// The correction for overlapping walls. Two grids of one curved wall lie apart by far more than a viscous
/// cell's height, so a point is moved to the same height above the donor's wall as it has above its own.
class WallGaps {
 public:
  /// Collective.
  WallGaps(const Topology& topology, const BlockWalls& walls);

  bool empty() const { return gaps_.empty(); }
  /// No offset is longer.
  double widest() const { return widest_; }

  /// What to add to the `centre` of `cell` before looking for it in `cluster`. It fades to zero at ten times
  /// the gap between the walls, so grids that do not resolve the gap are not corrected.
  Point offset(const CellRef& cell, const Point& centre, int cluster) const;

  /// Sorted by cell.
  std::vector<mesh::WallGap> list() const;

 private:
  struct Gap : mesh::WallGap {
    int number = 0;  // Of its wall face.
  };

  const BlockWalls* walls_;
  double widest_ = 0;
  std::vector<Gap> gaps_;
  std::vector<int> starts_;  // Of each face's gaps.
};

}  // namespace inlay::assembly

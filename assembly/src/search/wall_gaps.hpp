#pragma once

#include <inlay/mesh/comm.hpp>

#include "search/walls.hpp"

namespace inlay::assembly {

/// The correction ends this many gaps above the wall.
constexpr double correction_reach = 10;

/// The part of the gap `across` two walls by which a point at that `height` is moved.
inline Point faded(const Point& across, double height) {
  const double share = height / (correction_reach * norm(across));
  return share < 1 ? (1 - share * share * share) * across : Point{};
}

/// The correction for overlapping walls. Two grids of one curved wall lie apart by far more than a viscous
/// cell's height, so a point is moved to the same height above the donor's wall as it has above its own.
class WallGaps {
 public:
  /// Collective.
  WallGaps(const mesh::Comm& comm, const Topology& topology, const Walls& walls);

  bool empty() const { return gaps_.empty(); }

  /// What to add to the `centre` of `cell` before looking for it in `cluster`. It fades to zero at ten times
  /// the gap between the walls, so grids that do not resolve the gap are not corrected.
  Point offset(const CellRef& cell, const Point& centre, int cluster) const;

 private:
  struct Gap {
    int face = 0, cluster = 0;
    Point across;
  };

  const Walls* walls_;
  std::vector<Gap> gaps_;
  std::vector<int> starts_;  // Of each face's gaps.
};

}  // namespace inlay::assembly

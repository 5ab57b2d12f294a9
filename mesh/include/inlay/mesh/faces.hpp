#pragma once

#include <functional>
#include <vector>

#include <inlay/mesh/slots.hpp>

namespace inlay::mesh {

/// A face between two cells of equal levels. The left one computes; the right one may be a ghost.
struct InnerFace {
  CellRef stored;  ///< The left cell.
  LevelCell left, right;
  Face face;       ///< Of the left cell.
  Transform turn;  ///< From the left cell's index space to the right one's.
  Point area;      ///< From left to right.
  /// The slots of left and right, then of the next cells behind the left and beyond the right.
  std::array<int, 4> slots{};
  /// The slot of the compute cell that the flux enters: the right cell, or the leaf that has the face.
  /// -1 at a fringe.
  int target = -1;
  /// Of the right cell's `Image`. The `slots` are turned as the left cell sees them, and `target` is not.
  int turns = 0;
  int source = slots[0];  ///< The slot that the flux leaves.
};

struct BoundaryFace {
  CellRef stored;
  LevelCell cell;
  Face face;
  BoundaryKind kind = BoundaryKind::wall;
  Point area, centre;
  std::array<int, 2> slots{};  ///< The cell, and the next one inwards.
};

/// Visits once each face whose flux enters one of `cells`, which are the own cells of `slots`.
/// Beside a patch, those are the fine faces.
void for_each_face(const std::vector<CellRef>& cells, Slots& slots,
                   const std::function<void(const InnerFace&)>& on_inner,
                   const std::function<void(const BoundaryFace&)>& on_boundary);

}  // namespace inlay::mesh

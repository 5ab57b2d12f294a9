#pragma once

#include <vector>

#include "search/walls.hpp"

namespace inlay::assembly {

/// A piece of a zipper, with the wall face whose pressure acts on it.
struct Stitch {
  int face = 0;
  std::array<Point, 3> corners;  ///< As in `mesh::WallStitch`.
};

/// A side of a kept wall face that borders a gap, in the face's own sense of rotation. In 2D it is a point,
/// given twice.
struct GapEdge {
  int face = 0;
  Point from, to;
  bool start = false;  ///< In 2D, whether this is the face's first point.
};

/// Fills the gaps with triangles whose boundary cancels `edges` exactly, so that the surface is watertight
/// however ragged the gaps are. `pinned` points lie on an open end of the wall, such as a symmetry plane.
std::vector<Stitch> stitch_strips(const Walls& walls, const std::vector<GapEdge>& edges,
                                  const std::vector<Point>& pinned);

/// In 2D: joins the end of each run of faces to the start of the next.
std::vector<Stitch> stitch_ends(const Walls& walls, const std::vector<GapEdge>& ends);

}  // namespace inlay::assembly

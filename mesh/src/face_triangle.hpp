#pragma once

#include <inlay/mesh/grid.hpp>

namespace inlay::mesh {

/// A part of a cell's side in 3D.
struct FaceTriangle {
  std::array<CellRef, 3> nodes;
  std::array<Point, 3> points;  ///< As the cell sees them.
  int sign = 1;                 ///< That of the side.
  int middle_turns = 0;         ///< Of the second node's `Image`.

  Point area() const { return 0.5 * sign * cross(points[1] - points[0], points[2] - points[0]); }
  Point centre() const { return (points[0] + points[1] + points[2]) / 3; }
  Point moment(const Point& about) const { return cross(centre() - about, area()); }
};

/// The nodes of a side in 3D, in order round it.
inline std::array<Index, 4> side_corners(const Index& cell, Face face) {
  const int u = (face.axis + 1) % 3, v = (face.axis + 2) % 3;
  const Index base = shifted(cell, face.axis, int(face.high));
  return {base, shifted(base, u, 1), shifted(shifted(base, u, 1), v, 1), shifted(base, v, 1)};
}

/// The two halves of a side. They have its outline, which is all that its area and its moment depend on.
inline std::array<FaceTriangle, 2> side_triangles(const Block& block, const CellRef& cell, Face face) {
  const std::array corners = side_corners(cell.at, face);
  const auto half = [&](int n) {
    return FaceTriangle{
        {CellRef{cell.block, corners[0]}, {cell.block, corners[n]}, {cell.block, corners[n + 1]}},
        {block.point(corners[0]), block.point(corners[n]), block.point(corners[n + 1])},
        face.sign()};
  };
  return {half(1), half(2)};
}

}  // namespace inlay::mesh

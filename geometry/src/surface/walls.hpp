#pragma once

#include <array>
#include <map>
#include <vector>

#include <inlay/mesh/grid.hpp>

namespace inlay::geometry {

/// The corners of one side of a cell, in order round it such that its normal points into the cell. In 2D only
/// the first two count, and the cell is on their left.
std::array<mesh::Index, 4> side_nodes(int dim, const mesh::Index& cell, mesh::Face face);

/// Wall faces that share their nodes across one-to-one connections.
struct Walls {
  int dim = 3;
  std::vector<mesh::Point> points;
  std::vector<std::array<int, 4>> faces;  ///< In the order of `side_nodes`.
  std::vector<mesh::CellRef> cells;       ///< Of each face.
  std::map<mesh::CellRef, int> numbers;   ///< Of the point at each node of a block.

  /// Points into the fluid. `positions` stands in for the points.
  mesh::Point area(const std::array<int, 4>& face, const std::vector<mesh::Point>& positions) const;
};

/// The walls, slipping or not, of the roots of `grid`.
Walls root_walls(const mesh::Grid& grid);

}  // namespace inlay::geometry

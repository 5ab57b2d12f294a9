#pragma once

#include <cstdint>

#include <inlay/mesh/grid.hpp>
#include <inlay/mesh/triangles.hpp>

namespace inlay::io {

/// The worst value of a measure, and the cell that has it.
struct Extreme {
  double value = 0;
  mesh::CellRef cell;
};

struct GridQuality {
  std::int64_t folded_cells = 0;
  Extreme smallest_volume;
  Extreme skew;          ///< In degrees: how far two of a cell's index directions are from a right angle.
  Extreme aspect_ratio;  ///< A cell's longest extent over its shortest.
  Extreme growth;        ///< The ratio of the extents of two neighbours in a block, from one to the other.
  std::optional<Extreme> thinnest_at_wall, thickest_at_wall;  ///< Heights of the cells that touch a wall.
};

GridQuality measure(const mesh::Grid& grid);

struct SurfaceQuality {
  double area = 0;
  std::int64_t open_edges = 0;          ///< With one triangle.
  std::int64_t non_manifold_edges = 0;  ///< With more than two.
  std::int64_t flipped_edges = 0;       ///< Between two triangles that face opposite ways.
  std::int64_t degenerate_triangles = 0;

  /// Whether it has two triangles at every edge.
  bool closed() const { return open_edges == 0 && non_manifold_edges == 0; }
};

SurfaceQuality measure(const mesh::Triangles& triangles);

}  // namespace inlay::io

#pragma once

#include <vector>

#include <inlay/mesh/hierarchy.hpp>

namespace inlay::adapt {

/// Where a grid's lines curve, a node that halves an edge lies off that edge. A neighbour that keeps the edge
/// whole then overlaps the finer cells, or leaves a gap, and that must be small beside the cells' thickness.
class Sagging {
 public:
  /// Reads the roots of `grid`, which must outlive this.
  explicit Sagging(const mesh::Grid& grid);

  /// Takes the sides of a root's cell for straight.
  void ignore(int root, const mesh::Index& cell) {
    ratios_[root][grid_.blocks[root].cells.offset(cell)] = {};
  }

  /// The axes along which the sides of `cell` that face along `normal` sag too far to be halved by a
  /// neighbour alone.
  mesh::Axes too_curved(const mesh::LevelCell& cell, int normal) const;

 private:
  using Ratios =
      std::array<std::array<float, 3>, 3>;  // Sag over thickness, by the normal and then the edge's axis.

  const mesh::Grid& grid_;
  std::vector<std::vector<Ratios>> ratios_;  // Of each root's cells.
};

}  // namespace inlay::adapt

#pragma once

#include <inlay/mesh/hierarchy.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::adapt {

/// Where a grid's lines curve, a node that halves an edge lies off that edge. A neighbour that keeps the edge
/// whole then overlaps the finer cells, or leaves a gap, and that must be small beside the cells' thickness.
class Sagging {
 public:
  /// For the cells over a `window` of the `roots`, which hold the nodes one cell further.
  Sagging(int dim, std::span<const mesh::Block> roots, const mesh::Window& window);

  /// Takes the sides of some root cells for straight.
  void ignore(int root, const mesh::Box& cells) {
    for (const mesh::Index at : intersection(cells, ratios_.boxes[root])) ratios_[{root, at}] = {};
  }

  /// The axes along which the sides of `cell` that face along `normal` sag too far to be halved by a
  /// neighbour alone.
  mesh::Axes too_curved(const mesh::LevelCell& cell, int normal) const;

 private:
  using Ratios =
      std::array<std::array<float, 3>, 3>;  // Sag over thickness, by the normal and then the edge's axis.

  int dim_;
  mesh::PerCell<Ratios> ratios_;
};

}  // namespace inlay::adapt

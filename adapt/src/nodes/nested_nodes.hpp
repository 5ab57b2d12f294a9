#pragma once

#include <optional>

#include <inlay/geometry/surface.hpp>
#include <inlay/mesh/hierarchy.hpp>

#include "nodes/subdivision.hpp"
#include "nodes/wall_columns.hpp"

namespace inlay::adapt {

/// What the roots and the surface, which must outlive it, say about all new nodes.
struct NodeRule {
  /// Smooth subdivision and, with a `surface`, projection. Collective if the grid is distributed.
  NodeRule(const mesh::Grid& grid, const geometry::Surface* surface);
  /// Midpoints alone.
  explicit NodeRule(int dim) : subdivision(dim) {}

  Subdivision subdivision;
  const geometry::Surface* surface = nullptr;
  std::optional<WallColumns> columns;  ///< If there is a surface.
};

/// The position of any node of any level, as a function of the roots and the surface alone: subdivision, then
/// projection of the new wall nodes, whose motion the grid lines above them follow.
class NestedNodes {
 public:
  /// Nodes that the grid of `stored` holds are read rather than computed. It must hold the roots' nodes
  /// within two cells of those asked for, and at the walls. The arguments must outlive this.
  NestedNodes(const mesh::Hierarchy& stored, const NodeRule& rule);

  /// `nodes` lie inside the root.
  NodeBox at(const Lattice& lattice, const mesh::Box& nodes);

  /// The same from the level above, whatever is stored at this one.
  NodeBox computed(const Lattice& lattice, const mesh::Box& nodes);

 private:
  // A new wall node.
  struct Foot {
    mesh::Point position, motion;  // From subdivision, and from there to the surface.
    double reach = 0;
  };

  NodeBox parent_of(const Lattice& lattice, const mesh::Box& nodes);
  void follow_walls(const Lattice& lattice, NodeBox& fine);
  std::vector<Foot> feet(int wall, const Lattice& lattice, const mesh::Box& nodes);
  Foot project(const Wall& wall, const Lattice& lattice, const mesh::Index& own, const mesh::Point& position,
               const NodeBox& parent) const;
  bool on_sharp_edge(const Wall& wall, int level, const mesh::Index& node, const NodeBox& parent,
                     const mesh::Box& ends, double length) const;

  const mesh::Hierarchy& stored_;
  const mesh::Grid& grid_;
  const Subdivision& subdivision_;
  const geometry::Surface* surface_;
  const std::optional<WallColumns>& columns_;
  mesh::LevelCellMap<Foot> feet_;  // By wall, level and node.
};

}  // namespace inlay::adapt

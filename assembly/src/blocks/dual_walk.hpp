#pragma once

#include <optional>

#include <inlay/mesh/support/multilinear.hpp>

#include "blocks/topology.hpp"

namespace inlay::assembly {

/// A position in the dual grid, whose corners are cell centres.
struct Location {
  CellRef base;  ///< The lowest corner. It is outside its block where the dual cell crosses a connection.
  std::array<CellId, 8> corners{};
  Point fraction;  ///< From 0 to 1, but for a point between the last centres and a boundary.

  /// How far the fraction lies outside the dual cell.
  double extrapolation() const;
  /// The number of the nearest corner.
  int nearest() const {
    return (fraction.x > 0.5 ? 1 : 0) + (fraction.y > 0.5 ? 2 : 0) + (fraction.z > 0.5 ? 4 : 0);
  }
  CellRef corner(const Topology& topology, int n) const {
    const CellRef cell{base.block, base.at + mesh::corner(n)};
    return topology.block(cell.block).cells.contains(cell.at) ? cell : topology.cell(corners[n]);
  }
  CellRef nearest_cell(const Topology& topology) const { return corner(topology, nearest()); }
};

/// Walks through the dual grid of a cluster, across its connections, as far as this rank holds its cells. A
/// dual cell is named by the node that it surrounds. What a walk finds does not depend on where it starts.
class DualWalk {
 public:
  static constexpr double exact = 1e-7;
  static constexpr int longest = 200;

  /// Fractions are found to about the square of `tolerance`. `extent` is the size of the cluster.
  DualWalk(const Topology& topology, double tolerance, double extent = 0)
      : topology_(&topology), tolerance_(tolerance), extent_(extent) {}

  /// Walks from `node` of `block` to `point`. Returns nothing if a boundary is in the way.
  std::optional<Location> find(const Point& point, int block, Index node, int most_steps = longest);
  /// Walks on from where the last walk ended.
  std::optional<Location> find(const Point& point, int most_steps) {
    return block_ < 0 ? std::nullopt : find(point, block_, wanted_, most_steps);
  }
  /// A point on a face between dual cells belongs to the one that holds this point, just beside it.
  Point nudged(const Point& point) const;

  /// Slides along a wall, from the face `wall` of `cell`, to the grid line through `point`. Returns where
  /// that line meets the wall as the dual grid sees it: the surface through the centres of the wall faces.
  std::optional<std::pair<Point, mesh::WallGap::Foot>> foot_on_wall(const Point& point, const CellRef& cell,
                                                                    Face wall);

 private:
  /// Each leaves the walk where it was, if it fails.
  bool load(int block, const Index& node);
  bool load_inner(const CellRef& base);
  bool load_outer(const std::array<CellRef, 8>& corners);
  bool move(const Index& steps, const Point& fraction, Transform& turn);
  bool sidestep(const Index& steps, const Point& fraction, Transform& turn);

  struct Way {
    double tolerance = 0, margin = 0;  // It arrives in a cell that it misses by no more than `margin`.
    int most_steps = longest;
    std::optional<Face> wall;
  };
  std::optional<Point> walk(const Point& point, Way& way);
  std::optional<Point> in_first_view(const Point& point, Point fraction);
  /// The fractions in the cell where a walk has arrived, as any other walk to it would find them.
  Point polished(const Point& point, const Point& fraction) const;

  const Topology* topology_;
  double tolerance_, extent_;
  int block_ = -1;
  Index wanted_, node_;  // They differ at a boundary, where the next dual cell inward is extended.
  Point lo_, hi_;        // The range of fractions that the cell answers for.
  std::array<CellId, 8> corners_{};
  mesh::Multilinear map_;
  bool beyond_ghosts_ = false;  // Whether that is why the last move failed.
};

}  // namespace inlay::assembly

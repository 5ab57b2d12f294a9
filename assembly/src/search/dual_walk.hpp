#pragma once

#include <optional>

#include <inlay/mesh/multilinear.hpp>

#include "search/topology.hpp"

namespace inlay::assembly {

using mesh::Point;

/// A position in the dual grid, whose corners are cell centres.
struct Location {
  CellRef base;  ///< The lowest corner. It is outside its block where the dual cell crosses a connection.
  std::array<CellId, 8> corners{};
  Point fraction;  ///< From 0 to 1, but for a point between the last centres and a boundary.

  /// How far the fraction lies outside the dual cell.
  double extrapolation() const;
  CellId nearest_corner() const {
    return corners[(fraction.x > 0.5 ? 1 : 0) + (fraction.y > 0.5 ? 2 : 0) + (fraction.z > 0.5 ? 4 : 0)];
  }
};

/// Walks through the dual grid of a cluster, across its connections. A dual cell is named by the node
/// that it surrounds.
class DualWalk {
 public:
  /// Fractions are found to about the square of `tolerance`.
  DualWalk(const Topology& topology, double tolerance) : topology_(&topology), tolerance_(tolerance) {}

  /// Walks from `node` of `block` to `point`. Returns nothing if a boundary is in the way.
  std::optional<Location> find(const Point& point, int block, Index node);
  /// Walks on from where the last walk ended.
  std::optional<Location> find(const Point& point) { return find(point, block_, wanted_); }

  /// Slides along a wall, from the face `wall` of `cell`, to the grid line through `point`. Returns where
  /// that line meets the wall as the dual grid sees it: the surface through the centres of the wall faces.
  std::optional<Point> foot_on_wall(const Point& point, const CellRef& cell, Face wall);

 private:
  bool load(int block, const Index& node);
  void load_inner();
  bool load_outer();
  bool move(const Index& steps, const Point& fraction, Transform& turn);
  /// The fractions in the cell where a walk has arrived, as any other walk to it would find them.
  mesh::Multilinear::Inverse polished(const Point& point, mesh::Multilinear::Inverse inverse,
                                      double margin) const;
  std::optional<Point> walk(const Point& point, std::optional<Face>& wall);

  const Topology* topology_;
  double tolerance_;
  int block_ = -1;
  Index wanted_, node_;  // They differ at a boundary, where the next dual cell inward is extended.
  Point lo_, hi_;        // The range of fractions that the cell answers for.
  std::array<CellId, 8> corners_{};
  mesh::Multilinear map_;
};

}  // namespace inlay::assembly

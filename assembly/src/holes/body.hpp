#pragma once

#include <map>
#include <tuple>

#include "search/crossing.hpp"

namespace inlay::assembly {

constexpr auto in_order(const Point& p) { return std::tuple(p.x, p.y, p.z); }

/// A triangle of wall, whose normal points into the fluid by the right hand. In 2D it is an edge with the
/// fluid on its left, and its last corner repeats the second.
struct Facet {
  std::array<Point, 3> corners;
  int grid = 0;  ///< Negative for a cap.
  int family = 0;

  Bounds bounds() const;
  Point centre(int dim) const;
  Point normal(int dim) const;  ///< Unit.
};

/// Two grids of one wall lie at most this share of a face apart, with at least this cosine between them.
constexpr double same_wall = 0.25, same_facing = 0.7;

/// Appends the facets of a face with two, three or four corners.
void add_facets(std::span<const Point> corners, int grid, int family, std::vector<Facet>& facets);

/// The walls of one component, from one grid or from several that overlap.
class Body {
 public:
  /// Stands for a grid that has none of these walls.
  static constexpr int stranger = -2;

  Body(int dim, std::vector<Facet> facets);

  /// Caps each opening that no other part of the wall covers. Call it once, before `contains`.
  void close();
  int caps() const { return caps_; }
  /// Whether the facets and caps join edge to edge.
  bool watertight() const { return watertight_; }

  int dim() const { return dim_; }
  const std::vector<Facet>& facets() const { return facets_; }
  const BoundsTree& tree() const { return tree_; }
  Bounds bounds() const { return tree_.bounds(); }

  /// Whether a point of `grid` is inside. Walls that this grid has too do not hide its points.
  bool contains(const Point& point, int grid = stranger) const;
  /// Whether a wall that `grid` does not have crosses the segment.
  bool crosses(const Segment& segment, int grid) const;
  bool near(const Bounds& region) const;
  /// Whether a wall, of `grid` if that is given, runs through `point` as `facet` would if it lay there.
  bool covers(const Facet& facet, const Point& point, std::optional<int> grid = {}) const;
  /// The distance to the walls, or `limit` if that is less. `nearest` is a facet to try first, and is
  /// updated.
  double distance(const Point& point, double limit, int& nearest) const;
  /// Calls `visit(number, crossing)` until it returns true.
  template <class Visit>
  bool trace(const Segment& segment, Visit&& visit) const {
    return tree_.search([&](const Bounds& bounds) { return segment.meets(bounds); },
                        [&](int number) {
                          const auto& [a, b, c] = facets_[number].corners;
                          const auto hit =
                              dim_ == 2 ? cross_edge(segment, a, b) : cross_triangle(segment, a, b, c);
                          return hit && visit(number, *hit);
                        });
  }

 private:
  void index();
  const std::vector<bool>* own(int grid) const;

  int dim_, caps_ = 0;
  bool watertight_ = true;
  std::vector<Facet> facets_;
  BoundsTree tree_;
  std::map<int, std::vector<bool>> own_;  // For each of several grids, the facets that are also its wall.
};

/// The facets that close a body's openings.
struct Closure {
  std::vector<Facet> facets;
  int caps = 0;
  bool watertight = true;  ///< False if an opening was left, because other walls of the body cover it.
};

Closure find_closure(const Body& body);

}  // namespace inlay::assembly

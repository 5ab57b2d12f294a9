#pragma once

#include <cstdint>
#include <numeric>
#include <unordered_map>
#include <vector>

#include "surface/spline.hpp"

namespace inlay::geometry {

/// Edges between numbered points, which form lines where one continues another.
class Network {
 public:
  struct Edge {
    std::array<int, 2> ends;
    std::array<int, 2> next{-1, -1};  ///< The edge that continues it at each end.
    std::vector<int> faces;

    int side(int point) const { return ends[0] == point ? 0 : 1; }
  };
  std::vector<Edge> edges;

  /// The edge between two points, which is added if it is new.
  int edge(int from, int to);

  /// For each of `count` points, the edges that end at it.
  std::vector<std::vector<int>> edges_at_points(std::size_t count) const;

  void link(int a, int b, int point);
  /// Links the edges at every point that has just two.
  void link_pairs(std::size_t point_count);

  /// An arc for each edge, from its first end to its second, from a smooth fit along each line.
  std::vector<Arc> fit(std::span<const mesh::Point> points, ArcMaker make = fit_arcs) const;

  /// The points where the fitted `arcs` of a network of lines meet at an angle, as arcs that stay there.
  std::vector<Arc> corners(const std::vector<Arc>& arcs) const;

 private:
  std::unordered_map<std::int64_t, int> numbers_;
};

}  // namespace inlay::geometry

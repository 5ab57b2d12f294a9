#pragma once

#include <optional>

#include <inlay/assembly/bounds.hpp>

namespace inlay::assembly {

/// Where a segment passes through a piece of surface.
struct Crossing {
  double t = 0;
  bool from_behind = false;  ///< Whether it travels along the normal.
};

/// The normal follows a, b, c by the right hand. Edges count as inside, so no segment slips between
/// triangles.
std::optional<Crossing> cross_triangle(const Segment& segment, const Point& a, const Point& b,
                                       const Point& c);

/// In the x-y plane. The normal is to the left of the way from a to b.
std::optional<Crossing> cross_edge(const Segment& segment, const Point& a, const Point& b);

Point nearest_on_edge(const Point& point, const Point& a, const Point& b);
double distance_to_edge(const Point& point, const Point& a, const Point& b);
double distance_to_triangle(const Point& point, const Point& a, const Point& b, const Point& c);

/// Direction `n` of a sequence whose every start is spread evenly, and which avoids the axes.
Point ray_direction(int n, int dim);

/// Whether a point is inside walls that overlap or are open, given `behind(n)`: whether ray n from it first
/// meets a wall from behind. From outside, only the rare ray that slips between overlapping walls does. From
/// inside, half may be lost to a symmetry plane or the point's own wall.
template <class Behind>
bool enough_rays(Behind&& behind) {
  constexpr int rays = 16, enough = 4;
  int votes = 0;
  for (int n = 0; votes < enough && votes + rays - n >= enough; ++n) votes += behind(n) ? 1 : 0;
  return votes >= enough;
}

}  // namespace inlay::assembly

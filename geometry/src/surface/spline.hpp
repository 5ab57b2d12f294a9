#pragma once

#include <array>
#include <span>
#include <vector>

#include <inlay/mesh/point.hpp>

namespace inlay::geometry {

/// The cubic c[0] + c[1] t + c[2] t^2 + c[3] t^3, for t in [0, 1].
struct Arc {
  std::array<mesh::Point, 4> c;

  static Arc line(const mesh::Point& from, const mesh::Point& to) { return {{from, to - from}}; }
  static Arc hermite(const mesh::Point& from, const mesh::Point& to, const mesh::Point& start_slope,
                     const mesh::Point& end_slope) {
    const mesh::Point chord = to - from;
    return {
        {from, start_slope, 3 * chord - 2 * start_slope - end_slope, start_slope + end_slope - 2 * chord}};
  }

  /// Through four evenly spaced points.
  static Arc through(const std::array<mesh::Point, 4>& p) {
    const mesh::Point a = p[1] - p[0], b = p[2] - p[0], c = p[3] - p[0];
    return hermite(p[0], p[3], 9 * a - 4.5 * b + c, 4.5 * a - 9 * b + 5.5 * c);
  }

  mesh::Point at(double t) const { return c[0] + t * (c[1] + t * (c[2] + t * c[3])); }
  mesh::Point slope(double t) const { return c[1] + t * (2 * c[2] + 3 * t * c[3]); }
  mesh::Point bend(double t) const { return 2 * c[2] + 6 * t * c[3]; }
  Arc reversed() const { return hermite(at(1), at(0), -slope(1), -slope(0)); }
};

/// The angle between two directions, from 0 to pi.
inline double angle_between(const mesh::Point& a, const mesh::Point& b) {
  return std::atan2(norm(cross(a, b)), dot(a, b));
}

/// One arc from each point to the next, and back to the first if `closed`. They form cubic splines in chord
/// length between the corners, which are the points where the line turns much more than beside them.
std::vector<Arc> fit_arcs(std::span<const mesh::Point> points, bool closed);

/// For each of those arcs, an estimate of the way from it to the curve that the points were taken from.
std::vector<Arc> fit_errors(std::span<const mesh::Point> points, bool closed);

/// Either of the two.
using ArcMaker = std::vector<Arc> (*)(std::span<const mesh::Point> points, bool closed);

/// Whether the direction jumps visibly from the end of one arc to the start of the next.
bool is_corner(const Arc& before, const Arc& after);

}  // namespace inlay::geometry

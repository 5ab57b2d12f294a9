#pragma once

#include <inlay/assembly/bounds.hpp>

namespace inlay::assembly {

/// A rotation followed by a shift. The default leaves everything in place.
struct Rigid {
  std::array<Point, 3> rows{Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}};
  Point shift;

  /// Turns about the line through `centre` along `axis`, by the right hand, and then shifts.
  static Rigid turn(double degrees, const Point& axis, const Point& centre, const Point& shift = {});

  Point turned(const Point& v) const { return {dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)}; }
  Point operator()(const Point& point) const { return turned(point) + shift; }
  /// The inverse.
  Point back(const Point& point) const {
    const Point r = point - shift;
    return r.x * rows[0] + r.y * rows[1] + r.z * rows[2];
  }
  bool operator==(const Rigid&) const = default;
};

/// Throws `InputError` unless `motion` is a proper rotation and a finite shift, in 2D within the plane.
void require_rigid(const Rigid& motion, int dim);

/// Bounds in the frame `to` that hold `bounds` of the frame `from`.
Bounds carried(const Bounds& bounds, const Rigid& from, const Rigid& to);

/// How much of an assembly is done again after a move.
enum class Update {
  frozen,   ///< Nothing: for grids that move together.
  weights,  ///< The same donors, weighted for the new positions: for moves well under a cell.
  full      ///< Everything, with the result of an assembly from scratch.
};

}  // namespace inlay::assembly

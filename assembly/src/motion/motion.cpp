#include <inlay/assembly/motion.hpp>

#include <numbers>

#include <inlay/mesh/error.hpp>

namespace inlay::assembly {

Rigid Rigid::turn(double degrees, const Point& axis, const Point& centre, const Point& shift) {
  const Point unit = normalized(axis);
  if (unit == Point{}) throw InputError("A turn needs an axis that is not zero.");
  const double angle = degrees * std::numbers::pi / 180;
  Rigid motion;
  for (Point& row : motion.rows) {
    row = std::cos(angle) * row - std::sin(angle) * cross(unit, row) +
          (1 - std::cos(angle)) * dot(unit, row) * unit;
  }
  motion.shift = centre - motion.turned(centre) + shift;
  return motion;
}

void require_rigid(const Rigid& motion, int dim) {
  constexpr double tolerance = 1e-12;
  const auto& [u, v, w] = motion.rows;
  const double error = std::abs(dot(u, u) - 1) + std::abs(dot(v, v) - 1) + std::abs(dot(u, v)) +
                       norm(cross(u, v) - w) + 0 * norm(motion.shift);
  if (!(error < tolerance)) {
    throw InputError("A rigid motion needs a rotation matrix, orthonormal to 1e-12, and a finite shift.");
  }
  if (dim == 2 && norm(w - Point{0, 0, 1}) + std::abs(motion.shift.z) > tolerance) {
    throw InputError("A 2D grid must move within its plane.");
  }
}

Bounds carried(const Bounds& bounds, const Rigid& from, const Rigid& to) {
  Bounds result;
  if (bounds.empty()) return result;
  const auto& [lo, hi] = bounds;
  for (int n = 0; n < 8; ++n)
    result.add(to.back(from({n & 1 ? hi.x : lo.x, n & 2 ? hi.y : lo.y, n & 4 ? hi.z : lo.z})));
  return result.widened(1e-9 * result.diagonal());
}

}  // namespace inlay::assembly

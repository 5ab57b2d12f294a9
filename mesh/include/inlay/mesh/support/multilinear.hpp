#pragma once

#include <array>

#include <inlay/mesh/point.hpp>

namespace inlay::mesh {

/// The weights of a cell's corners, in `corner` order. In 2D the last fraction is zero.
inline std::array<double, 8> multilinear_weights(const Point& f) {
  const double a = (1 - f.x) * (1 - f.y), b = f.x * (1 - f.y), c = (1 - f.x) * f.y, d = f.x * f.y,
               low = 1 - f.z;
  return {a * low, b * low, c * low, d * low, a * f.z, b * f.z, c * f.z, d * f.z};
}

/// The map from fractions to positions in a quadrilateral or a hexahedron.
class Multilinear {
 public:
  Multilinear() = default;
  /// The first 2^dim corners count.
  Multilinear(const std::array<Point, 8>& corners, int dim) : terms_(terms_of(corners, dim)) {}

  Point position(const Point& fraction) const;

  struct Inverse {
    Point fraction;
    bool converged = false;
  };
  /// Newton's method with its iterates kept between `lo` and `hi`, where the map is sound. For a point
  /// outside that range, the fraction is a linear estimate from the side that faces it.
  Inverse invert(const Point& point, const Point& lo, const Point& hi, double tolerance) const;

 private:
  static std::array<Point, 8> terms_of(const std::array<Point, 8>& p, int dim) {
    const Point u = p[1] - p[0], v = p[2] - p[0], uv = p[3] - p[2] - u;
    if (dim == 2) return {p[0], u, v, uv, Point{0, 0, 1}};
    const Point top_u = p[5] - p[4];
    return {p[0], u, v, uv, p[4] - p[0], top_u - u, p[6] - p[4] - v, p[7] - p[6] - top_u - uv};
  }

  std::array<Point, 8> terms_;  // The coefficients of 1, u, v, uv, w, uw, vw and uvw.
};

}  // namespace inlay::mesh

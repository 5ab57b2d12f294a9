#pragma once

#include <array>

#include <inlay/mesh/point.hpp>

namespace inlay::assembly {

using mesh::Point;

/// The weights of a cell's corners, in `mesh::corner` order. In 2D the last fraction is zero.
std::array<double, 8> multilinear_weights(const Point& fraction);

/// The map from fractions to positions in a quadrilateral or a hexahedron.
class Multilinear {
 public:
  Multilinear() = default;
  /// The first 2^dim corners count.
  Multilinear(std::array<Point, 8> corners, int dim);

  Point position(const Point& fraction) const;

  struct Inverse {
    Point fraction;
    bool converged = false;
  };
  /// Newton's method with its iterates kept between `lo` and `hi`, where the map is sound. For a point
  /// outside that range, the fraction is a linear estimate from the side that faces it.
  Inverse invert(const Point& point, const Point& lo, const Point& hi, double tolerance) const;

 private:
  std::array<Point, 8> terms_;  // The coefficients of 1, u, v, uv, w, uw, vw and uvw.
};

}  // namespace inlay::assembly

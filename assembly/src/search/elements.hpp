#pragma once

#include <inlay/assembly/bounds.hpp>
#include <inlay/mesh/elements.hpp>

namespace inlay::assembly {

/// A cell of any shape, in space.
struct Element {
  mesh::Shape shape = mesh::Shape::hexahedron;
  std::array<Point, 8> corners;

  std::span<const Point> points() const { return std::span(corners).first(facts(shape).nodes); }
  Point centre() const;  ///< The mean of the corners.
  Bounds bounds() const;
  /// The area in 2D. Negative if the nodes are in mirrored order.
  double volume() const;
};

/// Where a point lies in an element.
struct Within {
  std::array<double, 8> weights{};  ///< The shape functions there.
  /// The least natural distance from a face: up to 0.5 inside, and negative outside.
  double depth = -infinity;
  int face = 0;  ///< That face.
};

/// Iterates until the natural coordinates change by less than `tolerance`.
Within locate_within(const Element& element, const Point& point, double tolerance = 1e-8);
/// Only as exactly as it takes to tell whether the point is inside, and which corner is nearest.
Within locate_roughly(const Element& element, const Point& point);

}  // namespace inlay::assembly

#pragma once

#include <vector>

#include <inlay/geometry/section.hpp>
#include <inlay/mesh/grid.hpp>
#include <inlay/mesh/triangles.hpp>

#include "surface/spline.hpp"

namespace inlay::geometry {

/// A bicubic over the unit square, or a cubic over the half of it where u + v <= 1.
struct Sheet {
  std::array<Arc, 4> rows;  ///< The coefficients of the powers of v, as cubics in u.
  bool triangle = false;

  /// From the arcs round the outline, which start at (0, 0) and run through (1, 0).
  static Sheet from_outline(const std::array<Arc, 3>& sides);
  static Sheet from_outline(const std::array<Arc, 4>& sides);

  /// The cubic in v at that u, and its derivative by u.
  Arc across(double u) const { return {{rows[0].at(u), rows[1].at(u), rows[2].at(u), rows[3].at(u)}}; }
  Arc across_slope(double u) const {
    return {{rows[0].slope(u), rows[1].slope(u), rows[2].slope(u), rows[3].slope(u)}};
  }
  mesh::Point at(double u, double v) const { return across(u).at(v); }
  /// Of unit length, also where a side has collapsed to a point.
  mesh::Point normal(double u, double v) const;
};

/// The parameter of the point of `arc` that is nearest to `point`.
double nearest_parameter(const Arc& arc, const mesh::Point& point);
std::array<double, 2> nearest_parameters(const Sheet& sheet, const mesh::Point& point);

/// The polynomial pieces of a surface.
struct Shape {
  int dim = 3;
  std::vector<Arc> arcs;      ///< In 2D. The fluid is on their left.
  std::vector<Sheet> sheets;  ///< In 3D. Their normals point into the fluid.
  std::vector<Arc> edges;     ///< The sharp edges. In 2D, corners, as arcs that stay at one point.
  std::vector<int> bodies;    ///< For a shape made of triangles, the connected part that each piece is in.
  /// For a fit through points, the estimated way from each arc or sheet to the true surface.
  std::vector<Arc> arc_errors;
  std::vector<Sheet> sheet_errors;
};

Shape section_shape(std::span<const Section> sections);

/// A smooth fit through the wall nodes of the roots.
Shape wall_shape(const mesh::Grid& grid);

/// A smooth fit through the vertices, facing outward.
Shape triangle_shape(const mesh::Triangles& triangles);

/// The same for the cut of `triangles` by the plane of a 2D grid. Its bodies may face either way.
Shape cut_shape(const mesh::Triangles& triangles, const mesh::GridForm& form);

}  // namespace inlay::geometry

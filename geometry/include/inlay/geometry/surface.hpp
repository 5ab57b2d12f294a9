#pragma once

#include <memory>
#include <optional>
#include <span>

#include <inlay/geometry/section.hpp>
#include <inlay/mesh/grid.hpp>
#include <inlay/mesh/triangles.hpp>

namespace inlay::geometry {

struct Shape;

struct SurfacePoint {
  mesh::Point point;
  mesh::Point normal;  ///< Of unit length, into the fluid.
};

/// The true shape of the walls: curves in 2D, a surface in 3D, smooth between sharp edges.
/// It never changes, and copies share their data. Nothing here is collective.
class Surface {
 public:
  /// Follows the sections to 1e-10 of their chords.
  explicit Surface(const Section& section);
  explicit Surface(std::span<const Section> sections);
  /// A smooth fit through the vertices that keeps sharp edges, in 3D. The fluid is outside.
  explicit Surface(const mesh::Triangles& triangles);
  /// The same for triangles in the space of the file of `grid`, whose walls tell where the fluid is.
  /// For a 2D grid, their cut by its plane. Throws `InputError` if the walls are far from the triangles.
  Surface(const mesh::Triangles& triangles, const mesh::Grid& grid);
  /// A smooth fit through the wall nodes of the roots of `grid` that keeps corners and sharp edges.
  explicit Surface(const mesh::Grid& grid);
  explicit Surface(Shape shape);

  int dim() const;
  /// Whether there is no wall. Projections then return their argument, and distances are infinite.
  bool empty() const;

  /// The nearest point. A `normal_hint` of any length, pointing into the fluid, rules out the parts that face
  /// the other way, such as the far side of a thin trailing edge.
  mesh::Point project(const mesh::Point& point, const mesh::Point& normal_hint = {}) const {
    return nearest(point, normal_hint).point;
  }
  SurfacePoint nearest(const mesh::Point& point, const mesh::Point& normal_hint = {}) const;

  /// As `project`, but stays in the plane through `point` that is normal to `plane_normal`.
  mesh::Point project_in_plane(const mesh::Point& point, const mesh::Point& normal_hint,
                               const mesh::Point& plane_normal) const;

  /// The nearest point of a sharp edge (in 2D, the nearest corner), if one is within `reach`.
  std::optional<mesh::Point> project_to_edge(const mesh::Point& point, double reach) const;

  /// Exact near the surface; never more than 0.1% too large far from it.
  double distance(const mesh::Point& point) const;

  /// Whether it is a fit through points whose error is estimated. Formulas and 3D triangles count as exact.
  bool has_fit_error() const;
  /// The estimated way, along the normal, from the nearest point to the shape that was sampled.
  mesh::Point fit_error(const mesh::Point& point, const mesh::Point& normal_hint = {}) const;

 private:
  struct Search;
  std::shared_ptr<const Search> search_;
};

}  // namespace inlay::geometry

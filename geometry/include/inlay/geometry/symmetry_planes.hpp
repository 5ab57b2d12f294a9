#pragma once

#include <vector>

#include <inlay/mesh/grid.hpp>

namespace inlay::geometry {

struct Plane {
  mesh::Point origin, normal;

  mesh::Point reflected(const mesh::Point& vector) const { return vector - 2 * dot(vector, normal) * normal; }
  double height(const mesh::Point& point) const { return dot(point - origin, normal); }
};

/// The mean plane of a boundary.
Plane plane_of(const mesh::Block& block, int dim, const mesh::Boundary& boundary);

/// The distinct planes of the symmetry conditions. Those closer than `slack` are one.
std::vector<Plane> symmetry_planes(const mesh::Grid& grid, double slack);

}  // namespace inlay::geometry

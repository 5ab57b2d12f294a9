#pragma once

#include <string>

#include <inlay/mesh/grid.hpp>

// What the grid generators share.
namespace inlay::geometry {

/// Puts a condition, whose family is `name`, on a face of `block`, or on the part that touches `within`.
void add_boundary(mesh::Block& block, mesh::Face face, mesh::BoundaryKind kind, const std::string& name);
void add_boundary(mesh::Block& block, mesh::Face face, mesh::BoundaryKind kind, const std::string& name,
                  const mesh::Box& within);

/// Joins the two ends of `axis` in the block that has that `number` in its grid.
void add_seam(mesh::Block& block, int number, int axis);

/// Lists, on both sides, the connection of `cells` on a face of block `from` to block `to`.
void connect(mesh::Grid& grid, int from, mesh::Face face, const mesh::Box& cells, int to,
             const mesh::Transform& transform);

/// A Cartesian block with nodes at those coordinates. The third list is {0} in 2D.
mesh::Block cartesian_block(std::string name, const std::array<std::vector<double>, 3>& coordinates);

/// A Cartesian block with cells of size `spacing` from `low` to `high`, growing by `ratio` from there to a
/// far field `distance` farther out. With `half`, it starts at a symmetry plane at z = `low.z` instead.
mesh::Block background_block(int dim, const mesh::Point& low, const mesh::Point& high, double spacing,
                             double ratio, double distance, bool half = false);

/// Throws `RunError` that names the first folded cell of `block`, if there is one.
void refuse_folds(const mesh::Block& block, int dim, const std::string& source);

}  // namespace inlay::geometry

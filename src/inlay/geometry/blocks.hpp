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

/// Throws `RunError` that names the first folded cell of `block`, if there is one.
void refuse_folds(const mesh::Block& block, int dim, const std::string& source);

}  // namespace inlay::geometry

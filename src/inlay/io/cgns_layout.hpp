#pragma once

#include <inlay/io/cgns_node.hpp>
#include <inlay/mesh/box.hpp>

// What the readers of a CGNS file's grid and of its solution share.
namespace inlay::io {

/// The base that holds the grid: the first with volume zones.
CgnsNode grid_base(const CgnsNode& root);

/// The zones of a base, in the order of the grid's blocks.
std::vector<CgnsNode> zones_of(const CgnsNode& base);

/// The indices that an array under `parent` must cover: `core`, and the parent's rind around it.
/// Refuses an array of another shape.
mesh::Box array_box(const CgnsNode& parent, const CgnsNode& array, const mesh::Box& core, int dim);

}  // namespace inlay::io

#pragma once

#include <span>

#include <inlay/mesh/grid.hpp>

namespace inlay::adapt {

/// The roots of `grid` and a block for each patch, whose nodes are yet to be placed. A patch inherits its
/// root's conditions, is connected to the patches of its level and lag that it abuts, and is overset
/// elsewhere.
mesh::Grid with_patches(const mesh::Grid& grid, std::span<const mesh::Patch> patches);

std::span<mesh::Block> blocks_of_level(mesh::Grid& grid, int level);

/// `grid` with twice the cells along every axis of every block, and no nodes.
mesh::Grid with_doubled_indices(const mesh::Grid& grid);

}  // namespace inlay::adapt

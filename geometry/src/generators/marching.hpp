#pragma once

#include <span>
#include <utility>

#include <inlay/mesh/grid.hpp>

namespace inlay::geometry {

/// The nodes of an O-grid, by hyperbolic marching from a closed, clockwise `wall`. Layer j lies about
/// `distances[j]` from the wall, and further in a hollow; the first distance is zero. The block has no
/// conditions yet. It is the first attempt whose cells are all convex, or else the one with the least faults.
mesh::Block marched_block(std::span<const mesh::Point> wall, std::span<const double> distances);

/// Whether a 2D block has a folded cell, and how many of its cells are not convex. Less is better.
std::pair<bool, int> faults_of(const mesh::Block& block);

}  // namespace inlay::geometry

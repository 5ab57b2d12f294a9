#pragma once

#include <vector>

#include <inlay/mesh/box.hpp>

namespace inlay::mesh {

/// Joins disjoint boxes that share a whole face, until none do. It begins along `first_axis`.
std::vector<Box> merged(std::vector<Box> boxes, int dim, int first_axis = 0);

}  // namespace inlay::mesh

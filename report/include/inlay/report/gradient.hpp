#pragma once

#include <string>

#include <inlay/adapt/shape_gradient.hpp>

namespace inlay::report {

/// One line for each wall node, in the frame of the grid's file.
std::string gradient_csv(const adapt::ShapeGradients& shape, const mesh::Grid& grid);

/// For the page: of a 2D grid, the gradients' densities along each wall. Else an empty list.
std::string gradient_json(const adapt::ShapeGradients& shape);

}  // namespace inlay::report

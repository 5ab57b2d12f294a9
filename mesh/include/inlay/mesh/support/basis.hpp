#pragma once

#include <array>
#include <optional>

#include <inlay/mesh/point.hpp>

namespace inlay::mesh {

/// The vectors whose dot products with any vector are its coordinates along `edges`: the rows of the inverse
/// of the matrix that has those columns. Nothing unless the edges are right-handed.
std::optional<std::array<Point, 3>> reciprocal_basis(const std::array<Point, 3>& edges);

}  // namespace inlay::mesh

#pragma once

#include <span>

#include <inlay/mesh/point.hpp>

namespace inlay::assembly {

/// Changes `weights` as little as it takes for them to interpolate linear fields from `points` to `target`.
/// Returns false if the points do not span the space.
bool make_linear(int dim, std::span<const mesh::Point> points, const mesh::Point& target,
                 std::span<double> weights);

/// Such weights for any cloud of points, with little that is negative if the cloud surrounds `target`.
bool cloud_weights(int dim, std::span<const mesh::Point> points, const mesh::Point& target,
                   std::span<double> weights);

}  // namespace inlay::assembly

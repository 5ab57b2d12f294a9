#pragma once

#include <limits>

#include <inlay/mesh/bounds.hpp>

namespace inlay::assembly {

using mesh::Bounds;
using mesh::BoundsTree;
using mesh::Point;
using mesh::Segment;

constexpr double infinity = std::numeric_limits<double>::infinity();

}  // namespace inlay::assembly

#pragma once

#include <array>

#include <inlay/mesh/point.hpp>

namespace inlay::adapt {

/// Finds a node in a map, whichever block holds it: its copies agree to the last bit.
using NodeKey = std::array<double, 3>;

inline NodeKey key_of(const mesh::Point& point) { return {point.x, point.y, point.z}; }

}  // namespace inlay::adapt

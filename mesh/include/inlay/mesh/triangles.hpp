#pragma once

#include <array>
#include <vector>

#include <inlay/mesh/point.hpp>

namespace inlay::mesh {

/// A triangulated surface, as files hold it.
struct Triangles {
  std::vector<Point> points;
  std::vector<std::array<int, 3>> corners;
};

}  // namespace inlay::mesh

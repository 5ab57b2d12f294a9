#pragma once

#include <span>
#include <vector>

#include <inlay/mesh/point.hpp>

namespace inlay::flow {

/// A wall face in 2D, or its cut in 3D, directed so that all run the same way round a body.
struct Edge {
  mesh::Point from, to;
};

/// The numbers of the `edges`, joined end to start into lines along the wall. A line steps over gaps of up to
/// half an edge. A closed one ends with its first edge again.
std::vector<std::vector<int>> join_into_lines(std::span<const Edge> edges);

}  // namespace inlay::flow

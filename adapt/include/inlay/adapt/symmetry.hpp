#pragma once

#include <optional>
#include <vector>

#include <inlay/mesh/grid.hpp>

namespace inlay::adapt {

/// Where the mirror image of a root lies.
struct MirrorImage {
  int root = 0;  ///< May be the root itself, and then `transform` reverses one axis.
  mesh::Transform transform;
};

/// The image of each root in a plane normal to the coordinate `axis`, if every root has one. Collective if
/// the grid is distributed.
std::optional<std::vector<MirrorImage>> find_mirror(const mesh::Grid& grid, int axis);

}  // namespace inlay::adapt

#pragma once

#include <string>
#include <vector>

#include <inlay/flow/settings.hpp>
#include <inlay/mesh/grid.hpp>

namespace inlay::flow {

/// What the forces on a root's wall are listed under: its family, or else its name. A name that other blocks'
/// walls have too is preceded by the block's, as in "wing:jmin".
std::string wall_name(const mesh::Grid& grid, int root, const mesh::Boundary& wall);

/// The distinct names of the roots' walls, in their order.
std::vector<std::string> wall_names(const mesh::Grid& grid);

/// Whether `chosen` is empty, or has that name, or the wall's family, own name or block.
bool is_chosen(const std::vector<std::string>& chosen, const mesh::Grid& grid, int root,
               const mesh::Boundary& wall);

/// Whether a root's wall is one of the `still_walls`.
inline bool stands_still(const Rotation& rotation, const mesh::Grid& grid, int root,
                         const mesh::Boundary& wall) {
  return !rotation.still_walls.empty() && is_chosen(rotation.still_walls, grid, root, wall);
}

}  // namespace inlay::flow

#pragma once

#include <optional>
#include <string>
#include <vector>

#include <inlay/job/case.hpp>
#include <inlay/mesh/grid.hpp>

namespace inlay::job {

/// The walls that count in the forces, told apart into a body and what surrounds it.
struct Body {
  mesh::Point low, high;
  mesh::Point shadow;  ///< The area that it shows along each axis, if it is closed.
  /// The walls that run out to an open boundary and are far larger than the rest, as the ground is.
  std::vector<std::string> surroundings;
  std::vector<std::string> names;  ///< Of the others. Empty if there is no wall.

  /// In 3D, y or z if the body is flat across that axis, as a wing is.
  std::optional<int> flat_axis() const;
};

Body find_body(const mesh::Grid& grid, const std::vector<std::string>& force_walls);

/// Refuses a name among the key's that is neither a wall nor a block that has one.
void check_wall_names(const Case& settings, const std::string& key, const mesh::Grid& grid);

/// In 3D, y or z if a symmetry plane is normal to the other of them alone.
std::optional<int> axis_along_symmetry(const mesh::Grid& grid);

}  // namespace inlay::job

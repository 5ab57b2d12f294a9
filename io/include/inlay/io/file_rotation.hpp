#pragma once

#include <inlay/mesh/grid.hpp>

namespace inlay::io {

/// A grid's `RotatingCoordinates`, in its own frame.
struct FileRotation {
  mesh::Point centre;
  /// The angular velocity: the speed, in metres a second, at one unit of the grid's length from the axis.
  mesh::Point rate;
};

/// Whether the base or any zone has them.
bool states_frame(const mesh::Grid& grid);

/// None for a grid at rest. Throws `InputError` unless all its zones turn alike.
std::optional<FileRotation> stated_rotation(const mesh::Grid& grid);

/// The array with that `name` among the children of a kept node, in the grid's frame. Zero if there is none.
mesh::Point stated_vector(const mesh::Grid& grid, const mesh::FileNode& parent, const std::string& name);

/// The same for a rotation. In a file with two coordinates, it is about z, whichever component holds it.
mesh::Point stated_axis(const mesh::Grid& grid, const mesh::FileNode& parent, const std::string& name);

}  // namespace inlay::io

#pragma once

#include <string>

#include <inlay/mesh/grid.hpp>

namespace inlay::io {

/// Turns a point or a vector from the file's frame to the grid's. In 2D, z is then along the span.
mesh::Point from_file_frame(const mesh::Grid& grid, const mesh::Point& point);

/// The inverse of `from_file_frame`.
mesh::Point to_file_frame(const mesh::Grid& grid, const mesh::Point& point);

/// Takes a block's zero-based indices to its file's.
mesh::Transform file_indices(const mesh::Grid& grid, int block);

/// How often a block's root cells are halved along each of the grid's axes, in the file's order.
std::vector<int> file_levels(const mesh::Grid& grid, int block);

/// A cell as the file numbers it, such as "i=25 j=3".
std::string describe_cell(const mesh::Grid& grid, const mesh::CellRef& cell);

/// A block's side as the file names it, such as "jmin".
std::string face_name(const mesh::Grid& grid, int block, mesh::Face face);

/// Part of a block's side in the file's node numbers, such as "jmin (i=25..89)".
std::string describe_face(const mesh::Grid& grid, int block, mesh::Face face, const mesh::Box& cells);

}  // namespace inlay::io

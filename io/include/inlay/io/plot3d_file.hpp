#pragma once

#include <string>

#include <inlay/mesh/grid.hpp>

namespace inlay::io {

enum class Plot3dEncoding { text, binary };

/// Writes a multi-block grid in double precision (binary: little-endian Fortran records), and its conditions
/// and connections to `map_path(path)`. Throws RunError. Not collective.
void write_plot3d(const std::string& path, const mesh::Grid& grid, Plot3dEncoding encoding);

/// The `nodes` and `points` of a file's only block, in its own indices and frame, as for a box of control
/// points. Throws InputError. Not collective.
mesh::Block read_plot3d_box(const std::string& path);

/// The neutral map file of a Plot3D grid: its path with ".nmf" for the extension. But ".nmf" is added to the
/// whole name if that file exists, or if the grid does not and the shorter name is taken by another's map.
std::string map_path(const std::string& path);

}  // namespace inlay::io

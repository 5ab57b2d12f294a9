#pragma once

#include <string>

#include <inlay/mesh/grid.hpp>

namespace inlay::io {

enum class Plot3dEncoding { text, binary };

/// Writes a multi-block grid in double precision (binary: little-endian Fortran records), and its conditions
/// and connections to `map_path(path)`. Throws RunError. Not collective.
void write_plot3d(const std::string& path, const mesh::Grid& grid, Plot3dEncoding encoding);

/// The neutral map file that belongs to a Plot3D grid: its path with the extension ".nmf".
std::string map_path(const std::string& path);

}  // namespace inlay::io

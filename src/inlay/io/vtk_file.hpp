#pragma once

#include <string>

#include <inlay/io/contents.hpp>

namespace inlay::io {

/// Writes `path`, a ".vtm" file, and one binary ".vts" for each block in a folder beside it, named after it.
/// Cells that neither compute nor interpolate are hidden. Throws RunError. Not collective.
void write_vtk(const std::string& path, const mesh::Grid& grid, const Contents& contents = {});

}  // namespace inlay::io

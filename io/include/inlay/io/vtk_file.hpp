#pragma once

#include <string>

#include <inlay/io/contents.hpp>
#include <inlay/mesh/element_overset.hpp>

namespace inlay::io {

/// Writes `path`, a ".vtm" file, and one binary ".vts" for each block in a folder beside it, named after it.
/// Cells that neither compute nor interpolate are hidden. Throws RunError. Not collective.
void write_vtk(const std::string& path, const mesh::Grid& grid, const Contents& contents = {});

/// Writes a binary ".vtu" file with a piece for each grid, in the same way.
void write_vtu(const std::string& path, std::span<const mesh::Unstructured> grids,
               const mesh::ElementOverset& overset);

}  // namespace inlay::io

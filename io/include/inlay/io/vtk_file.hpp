#pragma once

#include <string>

#include <inlay/io/contents.hpp>
#include <inlay/mesh/element_overset.hpp>

namespace inlay::io {

enum class VtkLayout {
  blocks,  ///< A ".vts" for each block.
  compact  ///< A ".vts" for each root, a ".vtu" for all patches of each level, and fields in single
           ///< precision.
};

/// Writes `path`, a ".vtm" file, and its binary pieces in a folder beside it, named after it.
/// Cells that neither compute nor interpolate are hidden. Throws RunError. Not collective.
void write_vtk(const std::string& path, const mesh::Grid& grid, const Contents& contents = {},
               VtkLayout layout = VtkLayout::blocks);

/// Writes a binary ".vtu" file with a piece for each grid, in the same way.
void write_vtu(const std::string& path, std::span<const mesh::Unstructured> grids,
               const mesh::ElementOverset& overset);

}  // namespace inlay::io

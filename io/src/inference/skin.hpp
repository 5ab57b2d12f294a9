#pragma once

#include <span>

#include <inlay/mesh/grid.hpp>

namespace inlay::io {

/// The nodes of the cells on the sides of a 3D grid's blocks, which are all that inference reads. It stands
/// in for the grid's own nodes, unless it is empty.
struct Skin {
  static constexpr std::size_t sides = 6;
  std::span<const mesh::Block> layers;  ///< For each block, low side then high side along each axis.

  /// A block that has the nodes of the cells on that side.
  const mesh::Block& side(const mesh::Grid& grid, int block, mesh::Face face) const {
    return layers.empty() ? grid.blocks[block] : layers[sides * block + (2 * face.axis + int(face.high))];
  }

  /// The skin of the blocks from that one on.
  Skin from(std::size_t block) const { return {layers.subspan(layers.empty() ? 0 : sides * block)}; }
};

}  // namespace inlay::io

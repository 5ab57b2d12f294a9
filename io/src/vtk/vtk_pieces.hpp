#pragma once

#include <inlay/io/slabs.hpp>
#include <inlay/io/vtk_file.hpp>

#include "ranks/slab_data.hpp"
#include "vtk/vtk_xml.hpp"

namespace inlay::io {

/// A grid's blocks as the pieces of VTK files. `list` and `store` take a piece's arrays in the same order.
class VtkPieces {
 public:
  VtkPieces(const mesh::Grid& grid, const Contents& contents, VtkLayout layout);

  const std::vector<FileArray>& arrays() const { return arrays_; }
  /// If not, the block is a piece of an unstructured grid.
  bool is_structured(int block) const { return !compact_ || !grid_.blocks[block].patch; }
  /// The block's range of nodes.
  std::string extent(int block) const;

  /// Adds the block's piece to the XML.
  void list(VtkArrays& file, int block) const;

  /// Stores a slab of the piece whose arrays begin at `start`.
  void store(const Put& put, std::int64_t start, const Slab& slab, const SlabData& data) const;

 private:
  const mesh::Grid& grid_;
  std::vector<FileArray> arrays_;
  bool blanked_, compact_;
};

}  // namespace inlay::io

#pragma once

#include <inlay/io/slabs.hpp>
#include <inlay/mesh/overset.hpp>

#include "file_grid.hpp"

namespace inlay::io {

/// What a slab holds, in the order and the frame of the file.
struct SlabData {
  std::vector<mesh::Point> points;
  std::vector<std::vector<double>> values;  ///< Of each array.
  std::vector<std::int32_t> iblank;         ///< Empty without an assembly.
};

/// Brings each slab's data from its owners to the rank that writes it. `overset` may be null. Collective, but
/// `visit` must not be.
void for_each_slab(const Slabs& slabs, const mesh::Grid& grid, std::span<const FileArray> arrays,
                   const mesh::Overset* overset,
                   const std::function<void(const Slab&, const SlabData&)>& visit);

}  // namespace inlay::io

#pragma once

#include <inlay/mesh/overset.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::io {

/// A place in a cell, by the multilinear weights of its vertices, as CGNS gives a donor.
struct DonorCell {
  mesh::CellRef cell;
  mesh::Point fraction;  ///< From 0 to 1, unless the place lies beyond a boundary.
};

/// Where the centre of each receiver lies among its donors. The receivers are of this rank's cells.
/// Collective.
std::vector<DonorCell> donor_cells(const mesh::Territory& territory, const mesh::Grid& grid,
                                   std::span<const mesh::Receiver* const> receivers);

}  // namespace inlay::io

#pragma once

#include <inlay/mesh/hierarchy.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::io {

/// A place in a cell, by the multilinear weights of its vertices, as CGNS gives a donor.
struct DonorCell {
  mesh::CellRef cell;
  mesh::Point fraction;  ///< From 0 to 1, unless the place lies beyond a boundary.
};

/// Where the centre of a receiver lies among its donors. `blocks` must have every block as a root.
DonorCell donor_cell(const mesh::Hierarchy& blocks, const mesh::Receiver& receiver);

}  // namespace inlay::io

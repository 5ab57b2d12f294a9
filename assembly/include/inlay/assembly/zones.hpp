#pragma once

#include <inlay/assembly/part_assembler.hpp>
#include <inlay/mesh/element_overset.hpp>

namespace inlay::assembly {

/// Each set of connected blocks of a grid without patches as one grid of quadrilaterals or hexahedra.
std::vector<mesh::Unstructured> to_unstructured(const mesh::Grid& grid);

/// One of several equal runs of a whole grid's cells, with the arrays that a `Part` refers to.
struct Share {
  Share(const mesh::Unstructured& whole, int number, int count);

  Part part(int grid) const;

  mesh::Unstructured zone;
  std::vector<std::int64_t> node_ids;  ///< Their numbers in the whole.
  std::int64_t first_cell = 0;
};

/// A view of `zone`.
Part part_of(const mesh::Unstructured& zone, int grid);

/// The whole assembly on every rank, where each has one of the `shares` of each of the `zones`, in their
/// order. Collective.
mesh::ElementOverset gather_overset(const mesh::Comm& comm, const PartAssembler& assembler,
                                    std::span<const mesh::Unstructured> zones, std::span<const Share> shares,
                                    Centring centring);

}  // namespace inlay::assembly

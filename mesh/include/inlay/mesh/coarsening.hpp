#pragma once

#include <optional>
#include <vector>

#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::mesh {

/// A grid made of about every other node of another's roots.
struct Coarsening {
  Grid grid;
  /// For each block and axis, the fine indices of the nodes that were kept.
  std::vector<std::array<std::vector<int>, 3>> kept;
};

/// Works for any cell counts, and keeps the ends of every boundary and connection. Returns nothing if too
/// few cells would go, or if a cell would fold. `axes`, if given, has those to coarsen for each root; they
/// must agree across connections. A distributed grid gives a distributed one.
std::optional<Coarsening> coarsen(const Grid& grid, const std::vector<Axes>& axes = {});

/// Interpolates a flow state of the coarse grid to `fine`, which has no patches, linearly inside each block.
/// Coarse cells for which `known` is zero are not read. Collective if the grids are distributed.
Field prolong(const Coarsening& coarsening, const Field& field, const PerCell<char>& known, const Grid& fine);

}  // namespace inlay::mesh

#pragma once

#include <inlay/mesh/overset.hpp>

// How far the parts of a receiver look for their own donors. A rank's window must reach as far.
namespace inlay::mesh {

using CellEdges = std::array<Point, 3>;

/// The mean edge along each axis of a root's cell, in a grid that may be refined uniformly `depth` times.
CellEdges mean_edges(const Grid& grid, const CellRef& cell, int depth = 0);

const CellRef& heaviest_donor(const Receiver& receiver, int dim);

/// In root cells along each axis, from the heaviest donor, whose block has `block_size` cells.
Index donor_range(int dim, const CellEdges& receiver, const CellEdges& donor, const Index& block_size);

}  // namespace inlay::mesh

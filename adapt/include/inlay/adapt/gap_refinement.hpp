#pragma once

#include <optional>

#include <inlay/assembly/options.hpp>
#include <inlay/geometry/surface.hpp>
#include <inlay/mesh/comm.hpp>

namespace inlay::adapt {

/// Adds grid planes to the roots where their cells are too coarse for a gap between walls, and assembles
/// again, until no orphan is left. Patches would not serve, since only roots are assembled. New wall nodes go
/// onto `surface`, or else onto a fit through the old ones.
///
/// Returns nothing if no orphan lies in a gap, or if no grid of up to `most_cells` is rid of them all.
/// Collective. Every rank gives the whole grid, which has no patches, and gets the same.
std::optional<mesh::Grid> refined_in_gaps(const mesh::Comm& comm, const mesh::Grid& grid,
                                          const geometry::Surface* surface, const assembly::Options& options,
                                          std::int64_t most_cells);

}  // namespace inlay::adapt

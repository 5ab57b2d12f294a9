#pragma once

#include <inlay/assembly/assemble.hpp>
#include <inlay/assembly/quality.hpp>
#include <inlay/mesh/ranks/territory.hpp>

// The assembly of a structured grid that no rank holds whole. All is collective. The territory is
// `Territory::by_cells`, perhaps widened. The grid has all its blocks, with the nodes of this rank's window
// or more; one with patches must have all its nodes.
namespace inlay::assembly {

/// As for a whole grid, but the statuses cover `territory.window()`, and the receivers are those of this
/// rank's own cells. Every rank gets all wall shares.
mesh::Overset assemble(const mesh::Territory& territory, const mesh::Grid& grid, const Options& options,
                       History& history);

/// Each takes such a result, and gives every rank the answer for the whole grid.
Quality measure_quality(const mesh::Territory& territory, const mesh::Grid& grid,
                        const mesh::Overset& overset);
WettedSurface wetted_surface(const mesh::Territory& territory, const mesh::Grid& grid,
                             const mesh::Overset& overset);
std::string describe_orphans(const mesh::Territory& territory, const mesh::Grid& grid,
                             const mesh::Overset& overset);
std::string describe_narrow_fringes(const mesh::Territory& territory, const mesh::Grid& grid,
                                    const mesh::Overset& overset);

}  // namespace inlay::assembly

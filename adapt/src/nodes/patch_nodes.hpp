#pragma once

#include <string_view>

#include <inlay/geometry/surface.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::adapt {

/// Gives the conservative patches of `next` their nodes, by subdivision and projection. Those that `old`, a
/// grid of the same roots, has are taken from it. Throws RunError if a cell folds. Collective if both are
/// distributed.
void place_smoothly(const mesh::Grid& old, const geometry::Surface* surface, mesh::Grid& next);

/// Gives interpolated patches all their nodes, by midpoints and a warp. Throws RunError if a cell folds.
void place_as_published(const geometry::Surface* surface, bool mirror, mesh::Grid& next);

inline constexpr std::string_view refinement_advice =
    "Check that the grid's cell there is convex, and that the surface passes through the wall nodes.";

/// Throws RunError, which blames `step`, if a cell is folded in `first_block` or a later one.
void check_unfolded(const mesh::Grid& grid, int first_block, std::string_view step,
                    std::string_view advice = refinement_advice);

}  // namespace inlay::adapt

#pragma once

#include <inlay/adapt/districts.hpp>
#include <inlay/adapt/refinement.hpp>

namespace inlay::adapt {

/// The patches of the next grid. The counts are those of a `Refinement`.
struct Plan {
  std::int64_t flagged = 0;
  std::vector<mesh::Patch> patches;
  bool budget_bound = false;
};

/// Flags the cells with the largest `indicator`, of which each rank has its own, and groups them. Of the
/// nodes, it reads only the roots'. Collective: all ranks get the same plan, whatever their number.
Plan plan_refinement(const mesh::Territory& territory, const mesh::Grid& grid, const mesh::Overset& overset,
                     const mesh::Field& indicator, RefinementOptions options,
                     std::int64_t district_cells = Districts::usual_cells);

}  // namespace inlay::adapt

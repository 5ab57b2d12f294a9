#pragma once

#include <vector>

#include <inlay/mesh/field.hpp>

namespace inlay::adapt {

/// The cells at shocks that have crossed several of them between two completed states on `grid`.
///
/// Such a shock is already far thinner than its position is certain. Refining it gains nothing, since it will
/// have left the new cells by the next cycle, and costs a Newton step or more for each cell that it must
/// cross.
std::vector<mesh::CellRef> cells_at_moving_shocks(const mesh::Grid& grid, const mesh::Field& before,
                                                  const mesh::Field& after);

}  // namespace inlay::adapt

#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include <inlay/mesh/overset.hpp>

namespace inlay::assembly {

/// A cell's number among all those being assembled.
using CellId = std::int32_t;

using mesh::Status;

/// What the stages have decided about each cell so far. Until the fringes are settled, `blanked` means that a
/// cell could compute but yields to a better one of another grid, and `interpolated` that it is in the fluid
/// but its stencil is incomplete. A status is worse, further from computing, the lower it is.
using Iblank = std::vector<Status>;

constexpr bool can_compute(Status status) { return status >= Status::blanked; }
constexpr bool is_hole(Status status) { return status < Status::interpolated; }
constexpr Status worse(Status a, Status b) { return std::min(a, b); }

/// The final status of a cell that is neither a receiver nor an orphan.
constexpr Status unless_received(Status status) {
  return status == Status::interpolated ? Status::blanked : status;
}

/// Repair gives up once the orphans have spread from `first` to this many. A local fault stays within a few
/// rings of cells round the first ones, or round a small hole; a gap too narrow for its cells spreads for
/// ever.
constexpr std::int64_t most_orphans_in_repair(std::int64_t first) {
  constexpr std::int64_t spread = 8, round_a_small_hole = 2000;
  return spread * first + round_a_small_hole;
}

/// Lets those of `cells` that compute yield.
inline void yield(const std::vector<CellId>& cells, Iblank& iblank) {
  for (const CellId id : cells) {
    if (iblank[id] == Status::compute) iblank[id] = Status::blanked;
  }
}

/// The cells that a cell's residual reads. The relation is symmetric, and a cell may be listed twice.
struct Stencil {
  std::array<CellId, 36> cells;
  int count = 0;

  void add(CellId cell) { cells[count++] = cell; }
  const CellId* begin() const { return cells.data(); }
  const CellId* end() const { return cells.data() + count; }
};

}  // namespace inlay::assembly

#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include <inlay/mesh/overset.hpp>

namespace inlay::assembly {

/// A cell's number among all those being assembled.
using CellId = std::int32_t;

/// What the stages have decided about a cell so far.
enum class Role : std::uint8_t {
  compute,
  yielded,  ///< Could compute, but a better cell of another grid covers it.
  barred,   ///< In the fluid, but its stencil is incomplete.
  seed,     ///< Touched by another grid's wall.
  flooded,
  cut
};

using Roles = std::vector<Role>;

constexpr bool can_compute(Role role) { return role <= Role::yielded; }
constexpr bool is_hole(Role role) { return role >= Role::seed; }

/// The status of a cell that is neither a receiver nor an orphan.
constexpr mesh::Status status_of(Role role) {
  using enum mesh::Status;
  constexpr std::array statuses{compute, blanked, blanked, flood_seed, flooded, cut};
  return statuses[int(role)];
}

/// Lets those of `cells` that compute yield.
inline void yield(const std::vector<CellId>& cells, Roles& roles) {
  for (const CellId id : cells) {
    if (roles[id] == Role::compute) roles[id] = Role::yielded;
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

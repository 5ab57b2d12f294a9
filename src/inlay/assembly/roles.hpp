#pragma once

#include <array>
#include <cstdint>
#include <vector>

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

/// The cells that a cell's residual reads. The relation is symmetric, and a cell may be listed twice.
struct Stencil {
  std::array<CellId, 36> cells;
  int count = 0;

  void add(CellId cell) { cells[count++] = cell; }
  const CellId* begin() const { return cells.data(); }
  const CellId* end() const { return cells.data() + count; }
};

}  // namespace inlay::assembly

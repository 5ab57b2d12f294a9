#include <inlay/adapt/moving_shocks.hpp>

#include <set>

#include <inlay/mesh/hierarchy.hpp>

namespace inlay::adapt {
namespace {

/// A shock has passed a cell whose pressure has changed by this factor: that of a normal shock at Mach 1.1.
constexpr double shock_pressure_ratio = 1.25;
/// A captured shock is two or three cells wide, so this many in a row are more than its sharpening changes.
constexpr int crossed_cells = 4;

}  // namespace

std::vector<mesh::CellRef> cells_at_moving_shocks(const mesh::Grid& grid, const mesh::Field& before,
                                                  const mesh::Field& after) {
  const mesh::Hierarchy hierarchy(grid);
  const auto stored = [&](const mesh::LevelCell& cell) {
    const auto inside = hierarchy.resolve(cell);
    return inside ? hierarchy.find(*inside) : std::nullopt;
  };
  const auto was_passed = [&](const std::optional<mesh::CellRef>& cell) {
    if (!cell) return false;
    const double ratio = after.values(*cell)[grid.dim + 1] / before.values(*cell)[grid.dim + 1];
    return std::max(ratio, 1 / ratio) > shock_pressure_ratio;
  };
  // Along every axis, since a shock that has moved by one cell has passed a long row beside it.
  const auto starts_square = [&](const mesh::LevelCell& cell) {
    for (int axis = 0; axis < grid.dim; ++axis) {
      for (int n = 1; n < crossed_cells; ++n) {
        if (!was_passed(stored(cell.moved(axis, n)))) return false;
      }
    }
    return true;
  };
  std::set<mesh::CellRef> cells;
  for (int b = grid.root_count(); b < grid.blocks.size(); ++b) {
    for (const mesh::Index at : grid.blocks[b].cells) {
      const mesh::LevelCell cell = hierarchy.level_cell({b, at});
      if (!was_passed(mesh::CellRef{b, at}) || !starts_square(cell)) continue;
      for (const mesh::Index near : grown(single(cell.at), grid.dim, 2 * crossed_cells)) {
        if (const auto found = stored({cell.root, cell.level, near})) cells.insert(*found);
      }
    }
  }
  return {cells.begin(), cells.end()};
}

}  // namespace inlay::adapt

#include "coarser_roots.hpp"

#include <inlay/mesh/coarsening.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

#include "axes/halved_grid.hpp"

namespace inlay::adapt {
namespace {

/// Of the largest direction's error. Four times as much is then still only a quarter of it.
constexpr double negligible = 1.0 / 16;

/// A direction keeps enough cells for its error to be measured.
constexpr int fewest_cells = 4;

bool can_coarsen(const mesh::Grid& grid, const std::vector<mesh::Index>& directions, int direction) {
  int longest = 0;
  for (int root = 0; root < directions.size(); ++root) {
    const int axis = directions[root][direction];
    longest = std::max(longest, grid.blocks[root].cells.extent(axis));
    for (const mesh::Connection& link : grid.blocks[root].connections) {
      if (link.transform.axis[axis] != directions[link.donor][direction]) return false;
    }
  }
  return longest >= 2 * fewest_cells;
}

}  // namespace

std::optional<mesh::Grid> coarser_roots(const mesh::Comm& comm, const Cycle& cycle) {
  const mesh::Grid& grid = cycle.grid;
  if (cycle.axis_indicator.empty() || grid.level_count() > 1 ||
      cycle.overset.count(mesh::Status::compute) < grid.cell_count()) {
    return std::nullopt;
  }
  const std::vector<mesh::Index> directions = grid_directions(grid);
  std::vector<double> errors(grid.dim);
  working_territory(comm, grid, cycle.overset).for_each_own([&](const mesh::CellRef& cell) {
    for (int n = 0; n < grid.dim; ++n)
      errors[n] += cycle.axis_indicator.values(cell)[directions[cell.block][n]];
  });
  comm.sum(errors);
  const int least = int(std::ranges::min_element(errors) - errors.begin());
  if (!(errors[least] < negligible * std::ranges::max(errors)) || !can_coarsen(grid, directions, least))
    return std::nullopt;
  std::vector<mesh::Axes> axes;
  for (const mesh::Index& own : directions) axes.push_back(1 << own[least]);
  std::optional<mesh::Coarsening> coarse = mesh::coarsen(grid, axes);
  return coarse ? std::optional(std::move(coarse->grid)) : std::nullopt;
}

}  // namespace inlay::adapt

#include "cgns/donor_cells.hpp"

#include <inlay/mesh/hierarchy.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/mesh/support/multilinear.hpp>

namespace inlay::io {

using namespace mesh;

namespace {

Point fraction_in(const Block& block, int dim, const Index& cell, const Point& target) {
  std::array<Point, 8> corners;
  for (int n = 0; n < 1 << dim; ++n) corners[n] = block.point(cell + corner(n));
  constexpr Point unbounded{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Point fraction = Multilinear(corners, dim).invert(target, -unbounded, unbounded, 1e-13).fraction;
  if (dim == 2) fraction.z = 0;
  return fraction;
}

struct Walk {
  CellRef cell;
  Point target;
  std::size_t receiver = 0;
};

struct Step {
  Point fraction;
  std::optional<CellRef> next;  // Nearer to the target.
};

Step step_from(const Hierarchy& blocks, const Walk& walk) {
  const Grid& grid = blocks.grid();
  Step step{fraction_in(grid.blocks[walk.cell.block], grid.dim, walk.cell.at, walk.target)};
  double furthest = 0.5 + 1e-9;
  for (int a = 0; a < grid.dim; ++a) {
    const double off_centre = step.fraction[a] - 0.5;
    if (!(std::abs(off_centre) > furthest)) continue;
    const auto beside =
        blocks.resolve_in_place(blocks.level_cell(walk.cell).moved(a, off_centre > 0 ? 1 : -1));
    if (!beside) continue;
    step.next = {beside->root, beside->at};
    furthest = std::abs(off_centre);
  }
  return step;
}

}  // namespace

std::vector<DonorCell> donor_cells(const Territory& territory, const Grid& grid,
                                   std::span<const Receiver* const> receivers) {
  const Hierarchy blocks(grid, false);
  std::vector<Walk> walks;
  for (const Receiver* receiver : receivers) {
    const auto weights = std::span(receiver->weights).first(1 << grid.dim);
    walks.push_back({receiver->donors[std::ranges::max_element(weights) - weights.begin()],
                     cell_centre(grid.blocks[receiver->cell.block], grid.dim, receiver->cell.at),
                     walks.size()});
  }
  std::vector<DonorCell> donors(receivers.size());
  constexpr int longest_walk = 100;
  for (int count = 0; count <= longest_walk && territory.comm().any(!walks.empty()); ++count) {
    const std::vector<Step> steps =
        ask_owners<Walk>(territory, walks, [&](const Walk& walk) { return step_from(blocks, walk); });
    std::vector<Walk> going_on;
    for (std::size_t n = 0; n < walks.size(); ++n) {
      donors[walks[n].receiver] = {walks[n].cell, steps[n].fraction};
      if (steps[n].next) going_on.push_back({*steps[n].next, walks[n].target, walks[n].receiver});
    }
    walks = std::move(going_on);
  }
  return donors;
}

}  // namespace inlay::io

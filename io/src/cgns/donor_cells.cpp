#include "cgns/donor_cells.hpp"

#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/multilinear.hpp>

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

}  // namespace

DonorCell donor_cell(const Hierarchy& blocks, const Receiver& receiver) {
  const Grid& grid = blocks.grid();
  const Point target = cell_centre(grid.blocks[receiver.cell.block], grid.dim, receiver.cell.at);
  const auto heaviest =
      std::max_element(receiver.weights.begin(), receiver.weights.begin() + (1 << grid.dim));
  CellRef cell = receiver.donors[heaviest - receiver.weights.begin()];
  constexpr int longest_walk = 100;
  for (int step = 0;; ++step) {
    const Point fraction = fraction_in(grid.blocks[cell.block], grid.dim, cell.at, target);
    std::optional<LevelCell> next;
    double furthest = 0.5 + 1e-9;
    for (int a = 0; a < grid.dim; ++a) {
      if (!(std::abs(fraction[a] - 0.5) > furthest)) continue;
      const auto beside = blocks.resolve(blocks.level_cell(cell).moved(a, fraction[a] > 0.5 ? 1 : -1));
      if (beside) next = beside, furthest = std::abs(fraction[a] - 0.5);
    }
    if (!next || step == longest_walk) return {cell, fraction};
    cell = {next->root, next->at};
  }
}

}  // namespace inlay::io

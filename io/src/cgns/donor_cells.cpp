#include "cgns/donor_cells.hpp"

#include <inlay/mesh/metrics.hpp>

namespace inlay::io {

using namespace mesh;

namespace {

/// Newton's method from the cell's centre.
Point fraction_in(const Block& block, int dim, const Index& cell, const Point& target, int steps) {
  Point fraction{0.5, 0.5, dim == 3 ? 0.5 : 0};
  for (int step = 0; step < steps; ++step) {
    Point miss = target - block.point(cell);
    std::array<Point, 3> tangent{Point{}, Point{}, Point{0, 0, dim == 2 ? 1.0 : 0.0}};
    for (int n = 1; n < 1 << dim; ++n) {
      const Point arm = block.point(cell + corner(n)) - block.point(cell);
      Point weight{1, 1, 1};
      for (int a = 0; a < dim; ++a) weight[a] = corner(n)[a] == 1 ? fraction[a] : 1 - fraction[a];
      miss -= weight.x * weight.y * weight.z * arm;
      for (int a = 0; a < dim; ++a)
        tangent[a] += (2 * corner(n)[a] - 1) * weight[(a + 1) % 3] * weight[(a + 2) % 3] * arm;
    }
    const double volume = dot(tangent[0], cross(tangent[1], tangent[2]));
    if (!(std::abs(volume) > 0)) break;
    Point change;
    for (int a = 0; a < dim; ++a)
      change[a] = dot(miss, cross(tangent[(a + 1) % 3], tangent[(a + 2) % 3])) / volume;
    fraction += change;
    if (norm(change) < 1e-13) break;
  }
  return fraction;
}

}  // namespace

DonorCell donor_cell(const Hierarchy& blocks, const Receiver& receiver) {
  const Grid& grid = blocks.grid();
  const Point target = cell_centre(grid.blocks[receiver.cell.block], grid.dim, receiver.cell.at);
  const auto heaviest =
      std::max_element(receiver.weights.begin(), receiver.weights.begin() + (1 << grid.dim));
  CellRef cell = receiver.donors[heaviest - receiver.weights.begin()];
  constexpr int longest_walk = 100, newton_steps = 20;
  for (int step = 0;; ++step) {
    const Point fraction = fraction_in(grid.blocks[cell.block], grid.dim, cell.at, target, newton_steps);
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

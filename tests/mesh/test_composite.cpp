#include <inlay/mesh/coarsening.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/partition.hpp>
#include <inlay/mesh/transfer.hpp>

#include "support/catch.hpp"

using namespace inlay::mesh;

namespace {

/// Cells of unit size on level zero.
Block cartesian(int dim, const Patch& place) {
  Block block("box", place.box.hi - place.box.lo, dim);
  for (const Index node : block.nodes) {
    for (int a = 0; a < dim; ++a) block.point(node)[a] = std::ldexp(place.box.lo[a] + node[a], -place.level);
  }
  if (place.level > 0) block.patch = place;
  return block;
}

Grid nested_boxes(int dim) {
  const auto box = [&](int lo, int hi) {
    return Box{{lo, lo, dim == 3 ? lo : 0}, {hi, hi, dim == 3 ? hi : 1}};
  };
  return {dim,
          {cartesian(dim, {0, 0, box(0, 7)}), cartesian(dim, {0, 1, box(4, 10)}),
           cartesian(dim, {0, 2, box(12, 16)})}};
}

/// The mean of a quadratic over a cell.
double quadratic_mean(const Point& centre, int level) {
  const double spread = std::ldexp(1.0 / 12, -2 * level);
  return 1 + centre.x - 2 * centre.z + 3 * (centre.x * centre.x + spread) - (centre.y * centre.y + spread);
}

Field quadratic_field(const Grid& grid) {
  Field field(grid);
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const Index at : grid.blocks[b].cells) {
      field[{b, at}] = quadratic_mean(cell_centre(grid.blocks[b], grid.dim, at), grid.place(b).level);
    }
  }
  return field;
}

}  // namespace

TEST_CASE("covered cells and finer ones get the exact means of a quadratic, at boundaries too") {
  const Grid grid = nested_boxes(GENERATE(2, 3));
  const Overset overset = nested_overset(grid);
  const Composite composite(grid, overset);
  Field field = quadratic_field(grid);
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const Index at : grid.blocks[b].cells) {
      if (overset.status[{b, at}] != Status::compute) field[{b, at}] = -99;
    }
  }
  complete(composite, field);
  const Grid fine{grid.dim,
                  {cartesian(grid.dim, {0, 0, grid.blocks[0].cells}),
                   cartesian(grid.dim, {0, 1, refined(grid.blocks[0].cells, grid.dim)}),
                   cartesian(grid.dim, {0, 2, refined(grid.blocks[0].cells, grid.dim, 2)})}};
  const Field carried = transfer(composite, field, fine), exact = quadratic_field(fine);
  double worst = 0;
  for (int b = 0; b < fine.blocks.size(); ++b) {
    for (const Index at : fine.blocks[b].cells)
      worst = std::max(worst, std::abs(carried[{b, at}] - exact[{b, at}]));
  }
  CHECK(worst < 1e-12);
}

TEST_CASE("the ranks share the compute cells evenly, and gather what they took", "[mpi]") {
  const Comm comm = Comm::world();
  const Grid grid = nested_boxes(GENERATE(2, 3));
  const Overset overset = nested_overset(grid);
  const Composite composite(grid, overset);
  const Partition partition(comm, composite);
  const auto mine = std::int64_t(partition.cells().size());
  CHECK(comm.sum(mine) == overset.count(Status::compute));
  const int most_over_a_root_cell = 1 << 2 * grid.dim;
  CHECK(double(mine) == within(most_over_a_root_cell).of(double(comm.sum(mine)) / comm.size()));
  Field field = quadratic_field(grid), gathered(grid);
  partition.gather(partition.take(field), gathered);
  complete(composite, field);
  complete(composite, gathered);
  CHECK(gathered == field);
}

TEST_CASE("coarsening keeps both sides of a reversed connection together, for any cell count") {
  const int cells = GENERATE(8, 9, 11), wake = GENERATE(3, 4, 5);
  // A strip whose lower side is folded onto itself at both ends, as a C-grid's is.
  const int length = cells + 2 * wake;
  Grid grid{2, {cartesian(2, {0, 0, {{}, {length, 6, 1}}})}};
  const Transform fold{{0, 1, 2}, {-1, -1, 1}, {length, 0, 0}};
  grid.blocks[0].connections = {{{1, false}, {{0, 0, 0}, {wake, 1, 1}}, 0, fold},
                                {{1, false}, {{length - wake, 0, 0}, {length, 1, 1}}, 0, fold}};
  const Coarsening coarse = coarsen(grid).value();
  const std::vector<int>& kept = coarse.kept[0][0];
  CHECK(2 * coarse.grid.cell_count() < grid.cell_count());
  for (const Connection& link : coarse.grid.blocks[0].connections) {
    for (int node = link.cells.lo[0]; node <= link.cells.hi[0]; ++node) {
      CHECK(kept[link.transform.node({node})[0]] == length - kept[node]);
    }
  }
}

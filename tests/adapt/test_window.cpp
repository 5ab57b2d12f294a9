// The part of a grid's nodes that one rank needs.

#include <inlay/flow/operator.hpp>
#include <inlay/mesh/ranks/windows.hpp>

#include "axes/halved_grid.hpp"
#include "nodes/fine_nodes.hpp"
#include "refinement_support.hpp"
#include "support/catch.hpp"
#include "support/grids.hpp"

using namespace inlay;
using mesh::Box;
using mesh::CellRef;
using mesh::Grid;
using mesh::Index;

namespace {

Grid round_grid(int dim, test::Dice& dice) {
  return dim == 2 ? test::ring(48, 12, 0.1, 1.1) : test::cubed_sphere(6, 2, 0.4, 1.05, dice);
}

CellRef any_compute_cell(const Grid& grid, const mesh::Overset& overset, test::Dice& dice) {
  while (true) {
    const int block = dice.below(int(grid.blocks.size()));
    const Box& cells = grid.blocks[block].cells;
    const CellRef cell{block, cells.index(dice.below(int(cells.size())))};
    if (overset.status[cell] == mesh::Status::compute) return cell;
  }
}

mesh::Window window_of(const Grid& grid, const mesh::Overset& overset, const CellRef& cell) {
  return window_around(grid, overset, {{mesh::BlockBox{cell.block, single(cell.at)}}});
}

/// The sum of the turbulent residuals of the parts of a coarse cell, which is no number if a node is none.
double residual_of(const mesh::Composite& composite, const CellRef& cell, mesh::Axes axes) {
  std::vector<CellRef> parts;
  for (const Index offset : mesh::halves(axes))
    parts.push_back({cell.block, refined_by(cell.at, mesh::corner(axes)) + offset});
  flow::Settings settings{.mach = 0.5, .model = flow::Model::spalart_allmaras, .reynolds = 1e3};
  settings.wall_distance = [](const mesh::Point& point) { return norm(point); };
  flow::Operator equations(composite, settings, parts,
                           std::make_shared<flow::CellDistances>(composite.grid(), settings));
  equations.set_state(
      [&](const CellRef& other, double* out) {
        for (int v = 0; v < equations.width(); ++v) out[v] = 1 + 0.01 * (other.at[v % 3] % 5);
      },
      0);
  double sum = 0;
  for (const double flux : equations.residual()) sum += flux;
  return sum;
}

}  // namespace

TEST_CASE("a cell's fluxes read no node outside its window, on the grid or on a halved one") {
  const int dim = GENERATE(2, 3), seed = GENERATE(1, 2);
  test::Dice dice{std::uint64_t(seed)};
  const Grid grid = test::mixed(round_grid(dim, dice), dim == 2 ? 4 : 2, seed);
  const mesh::Overset overset = mesh::nested_overset(grid);
  const mesh::Composite coarse(grid, overset);
  const Grid whole = adapt::halve_unchecked(grid, nullptr);
  const std::vector<Index> directions = adapt::grid_directions(grid);
  for (int trial = 0; trial < 100; ++trial) {
    const std::vector cell{any_compute_cell(grid, overset, dice)};
    const std::vector<Box> window = window_of(grid, overset, cell[0]);
    Grid fine = whole;
    std::int64_t held = 0;
    for (int b = 0; b < window.size(); ++b) {
      held += window[b].size();
      const Box nodes = window[b].empty() ? Box{} : nodes_of(refined(window[b], dim), dim);
      for (const Index node : fine.blocks[b].nodes) {
        if (!nodes.contains(node)) fine.blocks[b].point(node) = {NAN, NAN, NAN};
      }
    }
    CHECK(held < grid.cell_count());
    CHECK(std::isfinite(residual_of({fine, overset, 1}, cell[0], mesh::all_axes(dim))));
    const int direction = trial % (dim + 1);
    std::vector<mesh::Axes> axes;
    for (const Index& own : directions) axes.push_back(direction < dim ? 1 << own[direction] : 0);
    const adapt::HalvedGrid halved(coarse, fine, axes);
    CHECK(std::isfinite(residual_of(halved.composite(), cell[0], halved.axes(cell[0].block))));
  }
}

TEST_CASE("the window of cells at a seam leaves out the patches on the far side of the ring") {
  const Grid grid = test::mixed(test::ring(48, 12, 0.1, 1.1), 3, 1);
  const mesh::Window window =
      window_around(grid, mesh::nested_overset(grid), {{mesh::BlockBox{0, {{}, {2, 12, 1}}}}});
  int far = 0;
  for (int b = 1; b < window.size(); ++b) {
    const Box below = coarsened(grid.place(b).box, 2, grid.place(b).level);
    const bool is_far = below.lo[0] >= 5 && below.hi[0] <= 45;
    far += int(is_far);
    CHECK(window[b].empty() == is_far);
  }
  CHECK(far > 0);
}

TEST_CASE("the nodes of a window are those of the whole refined grid, to the last bit") {
  const int dim = GENERATE(2, 3);
  test::Dice dice{3};
  const Grid roots = round_grid(dim, dice);
  const geometry::Surface surface(roots);
  const Grid grid = test::mixed(roots, 2, 3, &surface), whole = adapt::halve_unchecked(grid, &surface);
  const mesh::Overset overset = mesh::nested_overset(grid);
  const adapt::NodeRule rule(grid, &surface);
  for (int trial = 0; trial < 5; ++trial) {
    const mesh::Window window = window_of(grid, overset, any_compute_cell(grid, overset, dice));
    const Grid fine = halved_over(grid, rule, window);
    int nodes = 0, misses = 0;
    for (int b = 0; b < window.size(); ++b) {
      for (const Index node : window[b].empty() ? Box{} : nodes_of(refined(window[b], dim), dim)) {
        ++nodes;
        misses += int(fine.blocks[b].point(node) != whole.blocks[b].point(node));
      }
    }
    CHECK(nodes > 0);
    CHECK(misses == 0);
  }
}

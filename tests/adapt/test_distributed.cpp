// Cycles of which each rank keeps a window.

#include <inlay/adapt/distribution.hpp>
#include <inlay/adapt/flagging.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/mesh/ranks/windows.hpp>

#include "refinement_support.hpp"
#include "support/catch.hpp"
#include "support/grids.hpp"

using namespace inlay;
using mesh::Grid;
using mesh::Index;

TEST_CASE("a ranking that is spread over the ranks cuts where a sorted list does", "[mpi]") {
  const mesh::Comm comm = mesh::Comm::world();
  test::Dice dice{7};
  std::vector<adapt::RankedCell> all, own;
  for (int n = 0; n < 3000; ++n) {
    all.push_back({{0, {n}}, std::exp(double(dice.below(2000)) / 50 - 20)});  // With many ties.
    if (dice.below(comm.size()) == comm.rank()) own.push_back(all.back());
  }
  const adapt::Ranking spread(comm, own), whole({}, all);
  std::ranges::sort(all, std::greater(), &adapt::RankedCell::value);
  for (const int wanted : {1, 17, 400, 2999}) {
    const std::int64_t count = spread.cut_near(wanted);
    CHECK(count == whole.cut_near(wanted));
    CHECK(comm.sum(std::int64_t(spread.first(count).size())) == count);
    CHECK(spread.threshold(count) < all[count - 1].value);
    CHECK((count == 3000 || spread.threshold(count) > all[count].value));
  }
}

TEST_CASE("values that lie closer together than solver noise do not make one tie of a whole grid") {
  std::vector<adapt::RankedCell> cells;
  for (int n = 0; n < 50000; ++n) cells.push_back({{0, {n}}, std::exp(1e-5 * n)});
  CHECK(double(adapt::Ranking({}, cells).cut_near(5000)) == within(1300).of(5000));
}

TEST_CASE("a grid's hierarchy is the same without its patches' nodes") {
  test::Dice dice{5};
  const Grid grid = test::mixed(test::cubed_sphere(6, 2, 0.4, 1.05, dice), 2, 5);
  const Grid outline = fetch_grid(mesh::Territory(grid), grid, root_window(grid));
  const mesh::Hierarchy listed(grid), searched(outline);
  int misses = 0, split = 0;
  mesh::Territory(grid).for_each_own([&](const mesh::CellRef& cell) {
    split += int(cell.block >= grid.root_count() && listed.split_of(cell) != 0);
    misses += int(listed.split_of(cell) != searched.split_of(cell));
  });
  CHECK(split > 0);
  CHECK(misses == 0);
}

TEST_CASE("ranks that keep only their windows adapt as one that keeps everything does", "[mpi]") {
  const int dim = GENERATE(2, 3);
  const Grid grid =
      dim == 2 ? test::airfoil(48, 28, 2e-5) : test::twisted(test::extruded(test::airfoil(32, 8), 3));
  adapt::Problem problem{.surface = std::make_shared<geometry::Surface>(grid),
                         .flow = {.mach = 0.5, .alpha = 2}};
  if (dim == 2)
    problem.flow = {.mach = 0.5, .alpha = 2, .model = flow::Model::spalart_allmaras, .reynolds = 1e6};
  problem.adapt.cycles = 2;
  const adapt::Cycle whole = adapt::run_cycles(problem, grid, {}).last;
  problem.comm = mesh::Comm::world();
  problem.distributed = true;
  const adapt::Cycle part = adapt::run_cycles(problem, grid, {}).last;

  REQUIRE(part.territory != nullptr);
  REQUIRE(whole_window(part.grid) == whole_window(whole.grid));
  CHECK(whole.grid.level_count() > 2);
  CHECK(problem.comm.any(part.solution.state.boxes != whole_window(whole.grid)) == (problem.comm.size() > 1));
  CHECK(part.summary.forces.cd == within(1e-8).of(whole.summary.forces.cd));
  CHECK(part.summary.estimates[0].error_bar == within(1e-7).of(whole.summary.estimates[0].error_bar));
  CHECK(*part.summary.shape_error == within(1e-8).of(*whole.summary.shape_error));
  CHECK(*part.summary.farfield_error == within(1e-8).of(*whole.summary.farfield_error));
  const Grid nodes = fetch_grid(*part.territory, part.grid, whole_window(part.grid));
  const mesh::Field state = fetch_field(*part.territory, part.solution.state, whole_window(part.grid));
  int misses = 0;
  for (int b = 0; b < nodes.blocks.size(); ++b) {
    misses += int(nodes.blocks[b].points != whole.grid.blocks[b].points);
    for (const Index at : nodes.blocks[b].cells)
      misses += int(std::abs(state[{b, at}] - whole.solution.state[{b, at}]) > 1e-6);
  }
  CHECK(misses == 0);
}

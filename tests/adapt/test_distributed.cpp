// Cycles of which each rank keeps a window.

#include <inlay/adapt/driver.hpp>
#include <inlay/adapt/flagging.hpp>
#include <inlay/adapt/symmetry.hpp>
#include <inlay/geometry/catalogue.hpp>
#include <inlay/mesh/coarsening.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/division.hpp>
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

TEST_CASE("a distributed grid is refined, snapped, coarsened, mirrored and divided as the whole one",
          "[mpi]") {
  const mesh::Comm comm = mesh::Comm::world();
  test::Dice dice{2};
  const bool wing = GENERATE(false, true);
  geometry::GeneratedGrid made =
      wing ? geometry::generate({.name = "wing", .cells = {32, 24, 10}, .first_height = 1e-5})
           : geometry::GeneratedGrid{test::cubed_sphere(10, 6, 0.01, 1.4, dice)};
  const Grid &whole = made.grid, part = distributed(comm, whole);
  const geometry::Surface surface = made.surface.value_or(geometry::Surface(part));
  const auto same = [](const Grid& a, const Grid& b) {
    return std::ranges::equal(gathered(a).blocks, b.blocks, {}, &mesh::Block::points, &mesh::Block::points);
  };
  CHECK(same(adapt::refine_uniformly(part, &surface), adapt::refine_uniformly(whole, &surface)));
  CHECK(same(adapt::snap_to_surface(part, surface), adapt::snap_to_surface(whole, surface)));
  CHECK(same(coarsen(part).value().grid, coarsen(whole).value().grid));
  CHECK(adapt::find_mirror(part, 1).has_value() == adapt::find_mirror(whole, 1).has_value());
  CHECK(adapt::find_mirror(part, wing ? 1 : 0).has_value());
  CHECK(adapt::find_mirror(part, 0).has_value() == !wing);
  const mesh::Overset overset = mesh::nested_overset(whole);
  const auto key = [](const mesh::Tile& tile) {
    return std::tuple(tile.block, tile.cells.lo, tile.cells.hi, tile.rank);
  };
  const std::vector<mesh::Tile> tiles = divide_roots(part, overset, 11);
  CHECK(std::ranges::equal(tiles, divide_roots(whole, overset, 11), {}, key, key));
  CHECK(std::ranges::equal(divide_roots(part, overset, 11, mesh::Balance::cost),
                           divide_roots(whole, overset, 11, mesh::Balance::cost), {}, key, key));
  std::vector<double> loads(11);
  for (const mesh::Tile& tile : tiles) loads[tile.rank] += double(tile.cells.size());
  constexpr int two_columns = 2 * 24;
  for (const double load : loads) CHECK(load == within(two_columns).of(double(whole.cell_count()) / 11));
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
  const adapt::Cycle part = adapt::run_cycles(problem, distributed(problem.comm, grid), {}).last;

  REQUIRE(part.grid.territory != nullptr);
  REQUIRE(whole_window(part.grid) == whole_window(whole.grid));
  CHECK(whole.grid.level_count() > 2);
  CHECK(problem.comm.any(part.solution.state.boxes != whole_window(whole.grid)) == (problem.comm.size() > 1));
  CHECK(part.summary.forces.cd == within(1e-8).of(whole.summary.forces.cd));
  CHECK(part.summary.estimates[0].error_bar == within(1e-7).of(whole.summary.estimates[0].error_bar));
  CHECK(*part.summary.shape_error == within(1e-8).of(*whole.summary.shape_error));
  CHECK(*part.summary.farfield_error == within(1e-8).of(*whole.summary.farfield_error));
  const Grid nodes = gathered(part.grid);
  const mesh::Field state = fetch_field(*part.grid.territory, part.solution.state, whole_window(part.grid));
  int misses = 0;
  for (int b = 0; b < nodes.blocks.size(); ++b) {
    misses += int(nodes.blocks[b].points != whole.grid.blocks[b].points);
    for (const Index at : nodes.blocks[b].cells)
      misses += int(std::abs(state[{b, at}] - whole.solution.state[{b, at}]) > 1e-6);
  }
  CHECK(misses == 0);
}

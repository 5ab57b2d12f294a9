// The estimate for each axis, and the runs that it steers.

#include <numeric>

#include <inlay/adapt/driver.hpp>
#include <inlay/flow/solve.hpp>
#include <inlay/geometry/catalogue.hpp>

#include "axes/axis_errors.hpp"
#include "axes/direction_worth.hpp"
#include "estimate/smoothing.hpp"
#include "pacing.hpp"
#include "refinement_support.hpp"
#include "support/catch.hpp"
#include "support/grids.hpp"

using namespace inlay;
using flow::Objective;

namespace {

std::vector<adapt::Cycle> cycles_of(const adapt::Problem& problem, const mesh::Grid& grid) {
  std::vector<adapt::Cycle> cycles;
  const auto outcome =
      adapt::run_cycles(problem, grid, [&](const adapt::Cycle& cycle) { cycles.push_back(cycle); });
  INFO(outcome.message);
  REQUIRE(outcome.success);
  return cycles;
}

std::vector<std::pair<mesh::Box, mesh::Index>> patches_of(const mesh::Grid& grid) {
  std::vector<std::pair<mesh::Box, mesh::Index>> patches;
  for (int b = 0; b < grid.blocks.size(); ++b)
    patches.emplace_back(grid.place(b).box, grid.place(b).levels(grid.dim));
  return patches;
}

}  // namespace

TEST_CASE("the estimate for an axis is what solving on a grid halved along it gives") {
  const mesh::Grid grid = test::ring(48, 40, 0.03, 1.12);
  const adapt::Problem problem{{},
                               std::make_shared<geometry::Surface>(grid),
                               {.mach = 0.3, .model = flow::Model::laminar, .reynolds = 10}};
  const adapt::Cycle cycle = adapt::solve_cycle(problem, grid, {Objective::drag});
  const mesh::Grid fine = adapt::refine_uniformly(grid, problem.surface.get());
  std::vector<mesh::CellRef> cells;
  for (const mesh::Index at : grid.blocks[0].cells) cells.push_back({0, at});
  flow::CellDistances distances(fine, problem.flow);
  const std::vector<double> changes =
      adapt::axis_errors(cycle, cells, fine, problem.flow, distances).changes[0];

  std::array<double, 2> predicted{}, solved{};
  for (std::size_t n = 0; n < changes.size(); ++n) predicted[n % 2] += changes[n];
  for (int axis = 0; axis < 2; ++axis) {
    const std::vector patch{mesh::Patch{0, 1, fine.blocks[0].cells, mesh::shifted({}, 1 - axis, 1)}};
    const mesh::Grid halved = adapt::subdivide(grid, patch, problem.surface.get());
    solved[axis] = adapt::solve_cycle(problem, halved, {}).summary.forces.cd - cycle.summary.forces.cd;
  }
  REQUIRE(solved[0] * solved[1] < 0);
  CHECK(predicted[0] == Approx(solved[0]).epsilon(0.25));
  CHECK(predicted[1] == Approx(solved[1]).epsilon(0.25));
}

TEST_CASE("cells that read a fringe have no error of an axis, which would be their donors'") {
  const auto flap = geometry::generate({.name = "flap"});
  const adapt::Problem problem{{}, nullptr, {.mach = 0.3}};
  const adapt::Cycle cycle = adapt::solve_cycle(problem, flap.grid, {Objective::lift});
  std::vector<mesh::CellRef> beside;
  for (const mesh::Receiver& receiver : cycle.overset.receivers) {
    const auto [block, at] = receiver.cell;
    for (const mesh::Index near : intersection(grown(single(at), 2, 2), cycle.grid.blocks[block].cells)) {
      if (cycle.overset.status[{block, near}] == mesh::Status::compute) beside.push_back({block, near});
    }
  }
  std::ranges::sort(beside);
  beside.erase(std::ranges::unique(beside).begin(), beside.end());
  REQUIRE(beside.size() > 100);
  const mesh::Grid fine = adapt::refine_uniformly(cycle.grid, nullptr);
  flow::CellDistances distances(fine, problem.flow);
  CHECK(std::ranges::max(adapt::axis_errors(cycle, beside, fine, problem.flow, distances).known) == 0);
}

TEST_CASE("a flow that is the same along the span is coarsened along it, and never refined") {
  // No surface: the lines above projected nodes would make the finer grids vary along the span.
  adapt::Problem problem{{}, nullptr, {.mach = 0.5}};
  const mesh::Grid grid = test::extruded(test::airfoil(24, 10), 8);
  problem.adapt.tolerance = 8e-4;
  const auto cycles = cycles_of(problem, grid);
  CHECK(cycles[1].summary.cells == grid.cell_count() / 2);
  CHECK(cycles[1].summary.forces.cd == within(1e-9).of(cycles[0].summary.forces.cd));
  const mesh::Grid& last = cycles.back().grid;
  REQUIRE(last.level_count() > 1);
  for (int b = 1; b < last.blocks.size(); ++b) CHECK(last.place(b).levels(3)[2] == 0);
  CHECK(cycles.back().summary.mass_imbalance < 1e-10);
  const std::vector<double>& errors = cycles[0].axis_indicator.blocks[0];
  for (std::size_t n = 0; n < errors.size(); n += 3) REQUIRE(errors[n + 2] <= 1e-6 * errors[n]);
}

TEST_CASE("drag that is zero is split by axis only where the cells have a poor shape") {
  const auto adapted = [](const mesh::Grid& grid, adapt::Split split) {
    adapt::Problem problem{{}, std::make_shared<geometry::Surface>(grid), {.mach = 0.4}};
    problem.adapt.split = split;
    problem.adapt.cycles = 2;
    return cycles_of(problem, grid).back().grid;
  };
  const mesh::Grid even = test::airfoil(48, 24);
  CHECK(patches_of(adapted(even, adapt::Split::best)) == patches_of(adapted(even, adapt::Split::all)));
  CHECK(mesh::Hierarchy(adapted(test::airfoil(128, 10), adapt::Split::best)).has_lags());
}

TEST_CASE("the error at a blunt base does not spread to the cells that may be refined") {
  const mesh::Grid grid = geometry::o_grid(test::cut_off_at(0.975), {56, 24});
  const mesh::Overset overset = mesh::nested_overset(grid);
  const mesh::Composite composite(grid, overset);
  const mesh::Partition partition({}, composite);
  const adapt::BluntBases bases(composite.hierarchy());
  std::vector<double> errors;
  for (const mesh::CellRef& cell : partition.cells())
    errors.push_back(bases.holds(composite.hierarchy().level_cell(cell)) ? 1 : 0);
  REQUIRE(std::reduce(errors.begin(), errors.end()) >= 15);
  CHECK(adapt::Smoothing(partition, composite, bases).apply(errors, 8) == errors);
  CHECK(adapt::Smoothing(partition, composite).apply(errors, 8) != errors);
}

TEST_CASE("only a subsonic place whose error was seen to shrink slowly may gain two levels at once") {
  const double mach = GENERATE(0.5, 1.5), ratio = GENERATE(0.5, 0.7);
  const bool measured = GENERATE(false, true);
  adapt::Cycle cycle{.grid = test::airfoil()};
  cycle.overset = mesh::nested_overset(cycle.grid);
  cycle.solution.state = flow::uniform_field(cycle.grid, {.mach = mach});
  const adapt::Singularity edge{{0, 0, {0, 0}}, 0.3, ratio, measured};
  cycle.summary.estimates = {{.error_bar = 1.7, .singularities = {edge}}};
  adapt::RefinementOptions options;
  adapt::pace(mesh::Territory(cycle.grid), cycle, {.tolerance = 0.01}, options);
  CHECK(options.may_leap({0, {1, 1}}) == (mach < 1 && ratio > 0.5 && measured));
  CHECK_FALSE(options.may_leap({0, {5, 1}}));
}

TEST_CASE("errors of 16 to 1 need 17/8 times the cells if these keep their shape") {
  // Halving one axis and doubling the other makes them 4 and 4 on as many cells, and errors go as 1 / cells.
  mesh::Field errors(test::airfoil(), 2);
  for (std::size_t n = 0; n < errors.blocks[0].size(); ++n) errors.blocks[0][n] = n % 2 == 0 ? 16 : 1;
  CHECK(adapt::worth_of_direction(mesh::Territory(test::airfoil()), errors) == within(1e-12).of(17.0 / 8));
}

TEST_CASE("any number of ranks takes the same steps to a tolerance", "[mpi]") {
  const int dim = GENERATE(2, 3);
  const mesh::Grid grid = dim == 2 ? test::airfoil() : test::twisted(test::extruded(test::airfoil(20, 8), 4));
  adapt::Problem problem{
      mesh::Comm::world(), std::make_shared<geometry::Surface>(grid), {.mach = 0.6, .alpha = 2}};
  if (dim == 2) problem.flow.mach = 0.75;
  problem.adapt.tolerance = dim == 2 ? 8e-4 : 6e-3;
  const auto together = cycles_of(problem, grid);
  problem.comm = {};
  const auto alone = cycles_of(problem, grid);
  REQUIRE(together.size() == alone.size());
  CHECK(alone.size() > 2);
  for (std::size_t n = 0; n < alone.size(); ++n)
    CHECK(patches_of(together[n].grid) == patches_of(alone[n].grid));
  CHECK(together.back().summary.forces.cd == within(1e-8).of(alone.back().summary.forces.cd));
  CHECK(alone.back().summary.residual_drop <= problem.controls.flow_tolerance);
}

#include <random>

#include <inlay/adapt/driver.hpp>
#include <inlay/flow/solve.hpp>

#include "support/catch.hpp"
#include "support/grids.hpp"

using namespace inlay;
using flow::Model;
using flow::Objective;

TEST_CASE("a target lift finds the incidence that gave that lift", "[mpi]") {
  const int kind = GENERATE(0, 1, 2, 3);
  std::mt19937 random(kind);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  const bool turbulent = kind == 1, solid = kind == 2;
  const mesh::Grid grid = solid       ? test::twisted(test::extruded(test::airfoil(16, 8), 4))
                          : turbulent ? test::airfoil(48, 28, 2e-5)
                                      : test::patched(test::airfoil(), 1);
  const mesh::Overset overset = mesh::nested_overset(grid);
  flow::Settings settings{.mach = between(0.2, 0.6), .alpha = between(2, 6), .point_vortex = kind == 0};
  if (turbulent) settings.model = Model::spalart_allmaras, settings.reynolds = 1e6;
  if (solid) settings.sideslip = 5;
  flow::Controls controls;
  if (kind == 3) controls.petsc_options = "-flow_pc_type asm -flow_sub_pc_type lu";  // The secant search.
  CAPTURE(kind, settings.mach, settings.alpha);
  const auto comm = mesh::Comm::world();
  const flow::Solution given = flow::solve(comm, {grid, overset}, settings);
  REQUIRE(given.converged);

  settings.target_lift = given.loads.forces.cl;
  settings.alpha = between(-3, 0);
  const flow::Solution found = flow::solve(comm, {grid, overset}, settings, controls);
  REQUIRE(found.converged);
  CHECK(found.loads.forces.cl == within(1e-7).of(given.loads.forces.cl));
  CHECK(found.loads.alpha == within(1e-5).of(given.loads.alpha));
  CHECK(found.loads.forces.cd == within(1e-7).of(given.loads.forces.cd));
}

TEST_CASE("the drag's correction at a target lift foretells the finer grid's drag at that lift") {
  const mesh::Grid grid = test::airfoil(64, 24);
  adapt::Problem problem{.surface = std::make_shared<geometry::Surface>(grid),
                         .flow = {.mach = 0.75, .target_lift = 0.5}};
  adapt::Cycle cycle = adapt::solve_cycle(problem, grid, {Objective::drag, Objective::lift});
  adapt::assess(problem, cycle);
  CHECK(cycle.solution.adjoints.size() == 2);
  REQUIRE(cycle.summary.estimates.size() == 1);
  const double at_lift = cycle.summary.estimates[0].corrected;

  // To first order, it is the drag's correction less the lift's, times the slope of the polar.
  adapt::Problem fixed = problem;
  fixed.flow = {.mach = 0.75, .alpha = cycle.summary.alpha};
  adapt::Cycle plain = cycle;
  adapt::assess(fixed, plain);
  const double slope = *cycle.summary.dcd_dalpha / *cycle.summary.dcl_dalpha;
  const auto& both = plain.summary.estimates;
  const double shift = slope * (both[1].corrected - 0.5);
  CHECK(at_lift == within(0.3 * std::abs(shift)).of(both[0].corrected - shift));

  const adapt::Cycle finer =
      adapt::solve_cycle(problem, adapt::refine_uniformly(grid, problem.surface.get()), {}, &cycle);
  CHECK(finer.summary.forces.cl == within(1e-8).of(0.5));
  CHECK(finer.summary.forces.cd == within(cycle.summary.estimates[0].error_bar).of(cycle.summary.forces.cd));
}

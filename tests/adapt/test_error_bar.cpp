#include <inlay/adapt/cautions.hpp>
#include <inlay/io/grid_file.hpp>

#include "estimate/error_bar.hpp"
#include "support/catch.hpp"
#include "support/grids.hpp"
#include "support/shared.hpp"

using namespace inlay;
using flow::Objective;

namespace {

adapt::Problem problem_on(const geometry::Surface& surface, const flow::Settings& flow,
                          Objective objective = Objective::drag) {
  adapt::Problem problem{mesh::Comm::world(), std::make_shared<geometry::Surface>(surface), flow};
  problem.adapt.objectives = {objective};
  return problem;
}

adapt::Cycle assessed(const adapt::Problem& problem, const mesh::Grid& grid) {
  adapt::Cycle cycle = adapt::solve_cycle(problem, grid, problem.adapt.objectives);
  REQUIRE(cycle.summary.converged);
  adapt::assess(problem, cycle);
  return cycle;
}

const geometry::Section naca0012 = geometry::naca_section("0012");

}  // namespace

TEST_CASE(
    "a place whose error shrinks slowly is followed from level to level, and extrapolated at its rate") {
  const double ratio = GENERATE(0.5, 0.67, 0.78), share = GENERATE(1.0, 2.0);
  adapt::Summary earlier;
  for (int level = 0; level < 8; ++level) {
    // The objective's limit is zero. Solving the place shows all of its next step, or half.
    adapt::Summary now{.forces = {.cd = std::pow(ratio, level)}};
    const double step = (ratio - 1) * now.forces.cd;
    const adapt::SolvedPlace place{{{0, level, {3 << level, 0, 0}}}, true, step / share};
    now.estimates = {extrapolate({Objective::drag, step, 0, {place}}, 2, now, earlier)};
    const adapt::Estimate& estimate = now.estimates[0];
    CAPTURE(ratio, share, level);
    CHECK(estimate.singularities[0].measured == (level > 0));
    CHECK(estimate.error_bar > (level == 0 ? 0.9 : 1) * now.forces.cd);
    if (level == 7) {
      CHECK(estimate.singularities[0].ratio == within(0.005).of(ratio));
      CHECK(estimate.error_bar < 2.5 * now.forces.cd);
      CHECK(std::abs(estimate.corrected) < 0.4 * now.forces.cd);
    }
    earlier = now;
  }
}

TEST_CASE("the correction is the change that halving every cell makes, at a trailing edge too", "[mpi]") {
  const auto problem = problem_on(geometry::Surface(naca0012), {.mach = 0.8, .alpha = 1.25}, Objective::lift);
  const mesh::Grid grid = test::airfoil(64, 28);
  const adapt::Summary coarse = assessed(problem, grid).summary;
  const double fine =
      adapt::solve_cycle(problem, adapt::refine_uniformly(grid, problem.surface.get()), {}).summary.forces.cl;
  CHECK(0.75 * (coarse.estimates[0].corrected - coarse.forces.cl) ==
        Approx(fine - coarse.forces.cl).epsilon(0.25));
}

TEST_CASE("the bar covers transonic drag on a grid that is coarse at its trailing edge", "[shared]") {
  const auto path = test::shared_file("adflow/naca0012_L2.cgns");
  if (!path) return;
  const mesh::Grid grid = io::read_grid(path->string());
  auto problem = problem_on(geometry::Surface(grid), {.mach = 0.8, .alpha = 1.25, .point_vortex = true});
  problem.adapt.fraction = 0.05;
  problem.adapt.cycles = 4;
  constexpr double limit = 226.25e-4;  // From a generated grid.
  adapt::run_cycles(problem, grid, [&](const adapt::Cycle& cycle) {
    CHECK(cycle.summary.estimates[0].error_bar / std::abs(cycle.summary.forces.cd - limit) ==
          within(0.5).of(1.5));
    // By the last cycle, the shock lies in cells that are halved far more across it than along it.
    if (cycle.number > 0) CHECK(cycle.summary.newton_steps < 20);
  });
}

TEST_CASE("a cycle that leaves the last bar widens two bars, delays the stop, and says so") {
  auto problem = problem_on(geometry::Surface(naca0012), {.mach = 0.8, .alpha = 1.25});
  const adapt::Cycle first = assessed(problem, test::airfoil());
  const adapt::Cycle honest =
      adapt::solve_cycle(problem, adapt::next_grid(problem, first), {Objective::drag}, &first);
  adapt::Cycle second = honest, widened = honest;
  adapt::assess(problem, second);
  CHECK(second.summary.estimates[0].widening == 1);
  widened.earlier.estimates[0].error_bar = std::abs(honest.summary.forces.cd - first.summary.forces.cd) / 3;
  adapt::assess(problem, widened);
  CHECK(widened.summary.estimates[0].error_bar == Approx(3 * second.summary.estimates[0].error_bar));

  problem.adapt.tolerance = 1;
  CHECK(adapt::resume_cycles(problem, second, {}).last.number == 1);
  const adapt::Outcome late = adapt::resume_cycles(problem, widened, {});
  CHECK(late.stop == adapt::Stop::tolerance);
  CHECK(late.last.number == 3);
  CHECK_THAT(describe_cautions(problem, {first.summary, widened.summary}).at(0),
             Contains("Cycle 1 moved the drag by 3.00 times"));
  problem.adapt.cycles = 1;
  CHECK_FALSE(adapt::resume_cycles(problem, widened, {}).success);
}

TEST_CASE("the far field's error is what moving it away changes", "[mpi]") {
  const bool vortex = GENERATE(false, true);
  auto problem = problem_on(geometry::Surface(naca0012), {.mach = 0.6, .alpha = 2, .point_vortex = vortex},
                            Objective::lift);
  // The nearer far field is a ring of the same grid.
  const mesh::Grid far = geometry::o_grid(naca0012, {48, 40, 2000});
  int rings = 1;
  while (norm(far.blocks[0].point({0, rings})) < (vortex ? 3 : 10)) ++rings;
  mesh::Grid near{.dim = 2};
  mesh::Block& block = near.blocks.emplace_back("near", mesh::Index{48, rings, 1}, 2);
  for (const mesh::Index node : block.nodes) block.point(node) = far.blocks[0].point(node);
  geometry::add_boundary(block, {1, false}, mesh::BoundaryKind::wall, "wall");
  geometry::add_boundary(block, {1, true}, mesh::BoundaryKind::farfield, "far");
  block.connections = far.blocks[0].connections;
  for (mesh::Connection& seam : block.connections) seam.cells.hi[1] = rings;

  const adapt::Summary close = assessed(problem, near).summary, distant = assessed(problem, far).summary;
  CHECK(*close.farfield_error ==
        Approx(std::abs(distant.forces.cl - close.forces.cl)).epsilon(vortex ? 1 : 0.2));
  CHECK(*distant.farfield_error < *close.farfield_error / 100);
  CHECK(*close.shape_error == 0);
  problem.adapt.tolerance = 1e-5;
  CHECK_THAT(describe_cautions(problem, {close}).at(0), Contains("--farfield"));
  problem.adapt.tolerance = 1;
  CHECK(describe_cautions(problem, {close}).empty());
  if (vortex) return;
  problem.surface = nullptr;
  CHECK(*assessed(problem, test::extruded(near, 2)).summary.farfield_error ==
        Approx(*close.farfield_error).epsilon(0.01));
}

TEST_CASE("the shape's error is what the true surface changes", "[mpi]") {
  const mesh::Grid outline = test::airfoil(32, 14);
  auto problem = problem_on(geometry::Surface(outline), {.mach = 0.8, .alpha = 1.25});
  const auto twice_refined = [&] {
    return adapt::refine_uniformly(adapt::refine_uniformly(outline, problem.surface.get()),
                                   problem.surface.get());
  };
  const adapt::Summary fitted = assessed(problem, twice_refined()).summary;
  problem.surface = std::make_shared<geometry::Surface>(naca0012);
  const double effect = adapt::solve_cycle(problem, twice_refined(), {}).summary.forces.cd - fitted.forces.cd;
  CHECK(*fitted.shape_error == Approx(std::abs(effect)).epsilon(0.3));
  problem.adapt.tolerance = 1e-4;
  CHECK_THAT(describe_cautions(problem, {fitted}).at(0), Contains("--surface"));
}

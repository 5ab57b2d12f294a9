#include <inlay/adapt/convergence.hpp>
#include <inlay/geometry/catalogue.hpp>
#include <inlay/mesh/composite.hpp>
#include "support/catch.hpp"
#include "support/grids.hpp"

using namespace inlay;
using flow::Objective;

namespace {

adapt::Problem airfoil_problem(const geometry::Section& section, const flow::Settings& flow) {
  return {mesh::Comm::world(), std::make_shared<geometry::Surface>(section), flow};
}

std::vector<adapt::Summary> history(const adapt::Problem& problem, const mesh::Grid& grid, adapt::Stop stop) {
  std::vector<adapt::Summary> summaries;
  const auto outcome = adapt::run_cycles(
      problem, grid, [&](const adapt::Cycle& cycle) { summaries.push_back(cycle.summary); });
  INFO(outcome.message);
  REQUIRE(outcome.stop == stop);
  return summaries;
}

}  // namespace

TEST_CASE("the bar covers the drag of a flow without shocks, which is zero") {
  const geometry::Section section = geometry::naca_section("2412");
  adapt::Problem problem = airfoil_problem(section, {.mach = 0.4, .alpha = 2, .point_vortex = true});
  problem.flow.damping = GENERATE(0, 2);
  problem.adapt.tolerance = problem.flow.damping == 0 ? 1e-5 : 5e-5;
  const auto cycles = history(problem, geometry::o_grid(section, {48, 24}), adapt::Stop::tolerance);
  for (const adapt::Summary& cycle : cycles) {
    CHECK(std::abs(cycle.forces.cd) < cycle.estimates[0].error_bar);
    CHECK(cycle.mass_imbalance < 1e-10);
  }
  CHECK(cycles.back().cells < 12000);
}

TEST_CASE("adapted transonic drag meets the published value, and lift stays zero") {
  const geometry::Section section = geometry::vassberg_jameson_section();
  adapt::Problem problem = airfoil_problem(section, {.mach = 0.8});
  problem.adapt.cycles = 7;
  const auto cycles = history(problem, geometry::o_grid(section, {56, 24, 150}), adapt::Stop::cycles);
  for (const adapt::Summary& cycle : cycles) {
    CHECK(std::abs(cycle.forces.cl) < 1e-7);
    CHECK(std::abs(cycle.forces.cd - 0.0083423) < cycle.estimates[0].error_bar);
  }
  CHECK(cycles.back().estimates[0].corrected == within(2e-5).of(0.0083423));
}

TEST_CASE("adapted lift at low Mach number nears that of potential flow") {
  const geometry::KarmanTrefftz shape;
  constexpr double mach = 0.1, alpha = 3;
  adapt::Problem problem = airfoil_problem(shape.section(), {.mach = mach, .alpha = alpha});
  problem.adapt.objectives = {Objective::lift};
  problem.adapt.cycles = 5;
  const auto cycles = history(problem, geometry::o_grid(shape.section(), {56, 24}), adapt::Stop::cycles);
  CHECK(cycles.back().forces.cl ==
        Approx(shape.exact_lift(alpha) / std::sqrt(1 - mach * mach)).epsilon(0.003));
}

TEST_CASE("any number of ranks gives the same patches and forces", "[mpi]") {
  adapt::Problem problem = airfoil_problem(geometry::naca_section("0012"), {.mach = 0.8, .alpha = 1.25});
  problem.adapt.method = GENERATE(adapt::Method::conservative, adapt::Method::paper);
  problem.adapt.indicator =
      problem.adapt.method == adapt::Method::paper ? adapt::Indicator::coarse : adapt::Indicator::fine;
  problem.adapt.objectives = {Objective::drag, Objective::lift};
  problem.adapt.fraction = 0.05;
  problem.adapt.cycles = 2;
  const auto together = history(problem, test::airfoil(), adapt::Stop::cycles);
  problem.comm = {};
  const auto alone = history(problem, test::airfoil(), adapt::Stop::cycles);
  for (int n = 0; n < alone.size(); ++n) {
    CHECK(together[n].stored_cells == alone[n].stored_cells);
    CHECK(together[n].patches == alone[n].patches);
    CHECK(together[n].forces.cl == Approx(alone[n].forces.cl).margin(1e-8).epsilon(0));
    CHECK(together[n].estimates[1].error_bar == Approx(alone[n].estimates[1].error_bar).epsilon(1e-5));
  }
  CHECK(alone.back().cells > alone.front().cells);
}

TEST_CASE("a run says when its budget or its solver stops it") {
  adapt::Problem problem = airfoil_problem(geometry::naca_section("0012"), {.mach = 0.8, .alpha = 1.25});
  problem.adapt.tolerance = 1e-7;
  problem.adapt.max_cells = 900;
  CHECK(history(problem, test::airfoil(), adapt::Stop::max_cells).back().cells == within(50).of(850));
  CHECK_FALSE(adapt::run_cycles(problem, test::airfoil(), {}).success);
  problem.controls.max_steps = 2;
  CHECK_FALSE(history(problem, test::airfoil(), adapt::Stop::not_converged).back().converged);
}

TEST_CASE("inviscid flow past a blunt trailing edge adapts, and the base stays coarse") {
  const geometry::Section blunt = test::cut_off_at(0.975);
  adapt::Problem problem = airfoil_problem(blunt, {.mach = 0.5, .alpha = 2});
  problem.adapt.cycles = 5;
  const adapt::Outcome outcome = adapt::run_cycles(problem, geometry::o_grid(blunt, {56, 24}), {});
  CHECK(outcome.success);
  CHECK(outcome.last.summary.levels > 3);
  CHECK(outcome.last.overset.status[{0, {}}] == mesh::Status::compute);
}

TEST_CASE("flow past a thick base gets the damping that it needs, keeps it, and says so", "[mpi]") {
  const geometry::Section blunt = test::cut_off_at(0.75);
  adapt::Problem problem = airfoil_problem(blunt, {.mach = 1.3});
  problem.adapt.cycles = 2;
  const auto cycles = history(problem, geometry::o_grid(blunt, {56, 24}), adapt::Stop::cycles);
  CHECK(cycles.back().damping > 0);
  CHECK(std::ranges::is_sorted(cycles, {}, &adapt::Summary::damping));
  CHECK(std::abs(cycles.back().forces.cl) < 1e-6);
  CHECK(cycles.back().forces.cd == Approx(cycles.back().cd_oswatitsch).epsilon(0.01));
  CHECK_THAT(describe_damping(problem, cycles).value_or(""), Contains("damping was raised"));
  problem.flow.damping = cycles.back().damping;
  CHECK_FALSE(describe_damping(problem, cycles));
}

TEST_CASE("a flow that does not converge says why, and what to try", "[mpi]") {
  adapt::Problem problem = airfoil_problem(geometry::naca_section("0012"), {.mach = 0.8, .alpha = 1.25});
  std::string advice;
  SECTION("too few steps") { problem.controls.max_steps = 2, advice = "--max-steps"; }
  SECTION("too fine a tolerance") { problem.controls.flow_tolerance = 1e-20, advice = "--flow-tolerance"; }
  SECTION("no dissipation to raise") { problem.flow.k2 = problem.flow.k4 = 0, advice = "--k2"; }
  const auto outcome = adapt::run_cycles(problem, test::airfoil(), {});
  CHECK_FALSE(outcome.success);
  CHECK_THAT(outcome.message, Contains(advice));
}

TEST_CASE("fringes of any level take linear fields exactly from the other component") {
  const mesh::Grid roots = geometry::generate({.name = "flap"}).grid;
  const mesh::Overset overset = assembly::assemble({}, roots);
  const mesh::Grid fine = adapt::refine_uniformly(roots, nullptr);
  const mesh::Composite composite(fine, overset, 1);
  std::size_t exact = 0;
  for (const mesh::Receiver& receiver : overset.receivers) {
    const mesh::LevelCell cell{receiver.cell.block, 0, refined(receiver.cell.at, 2)};
    mesh::Point position;
    for (const mesh::Weighted& donor : composite.stencil(cell))
      position += donor.weight * composite.centre(donor.cell);
    // The assembler's own shift of a receiver, where walls overlap, is not an error.
    exact += norm(position - composite.centre(cell)) < 1e-6 * std::sqrt(composite.volume(cell)) ? 1 : 0;
  }
  CHECK(exact > 0.98 * double(overset.receivers.size()));
}

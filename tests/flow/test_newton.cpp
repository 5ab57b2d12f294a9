#include <map>
#include <numeric>
#include <set>

#include <inlay/adapt/driver.hpp>
#include <inlay/assembly/assemble.hpp>
#include <inlay/flow/solve.hpp>
#include <inlay/geometry/catalogue.hpp>
#include <inlay/solver_bridge/solver.hpp>

#include "newton/norms.hpp"
#include "newton/trouble_spots.hpp"
#include "support/catch.hpp"
#include "support/grids.hpp"

using namespace inlay;
using flow::Model;

namespace {

/// Solves with the built-in solver, and counts the progress that it reports for each stage.
struct Watched {
  flow::Solution solution;
  std::map<std::string, int> reports;

  Watched(const mesh::Grid& grid, const flow::Settings& settings, flow::Controls controls = {},
          const assembly::Options& options = {}) {
    controls.on_progress = [&](const flow::Progress& progress) { ++reports[progress.stage]; };
    const mesh::Overset overset = assembly::assemble({}, grid, options);
    solution = solver_bridge::built_in_solver()->solve(
        {}, {grid, overset, settings, controls, {}, nullptr, 0, &options});
  }
};

}  // namespace

TEST_CASE("very coarse turbulent wings converge in one run, with temperatures that the flow can have",
          "[mpi]") {
  std::mt19937 random(GENERATE(1, 2, 3));
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  const mesh::Grid grid = geometry::generate({.name = "wing",
                                              .cells = {24, 16, 4},
                                              .first_height = 1e-5,
                                              .parameters = {{"sweep", between(0, 40)}}})
                              .grid;
  const flow::Settings settings{
      .mach = between(0.2, 0.85), .alpha = between(0, 4), .model = Model::spalart_allmaras, .reynolds = 5e6};
  CAPTURE(settings.mach, settings.alpha);
  const mesh::Overset overset = mesh::nested_overset(grid);
  const flow::Solution solution =
      flow::solve(mesh::Comm::world(), {grid, overset}, settings, {}, {flow::Objective::drag});
  REQUIRE(solution.converged);
  CHECK(solution.newton_steps < 60);
  double hottest = 0;
  for (const auto& block : solution.state.blocks) {
    for (std::size_t n = 0; n < block.size(); n += 6) hottest = std::max(hottest, block[n + 4] / block[n]);
  }
  CHECK(hottest < 1.15 * (1 + 0.2 * settings.mach * settings.mach));
}

TEST_CASE("some cells of an operator have its residual, and its derivatives among themselves", "[mpi]") {
  const mesh::Grid grid = test::patched(test::airfoil(32, 20, 1e-4), 2);
  const mesh::Overset overset = mesh::nested_overset(grid);
  const mesh::Composite composite(grid, overset);
  const flow::Settings settings{
      .mach = 0.6, .alpha = 3, .model = Model::spalart_allmaras, .reynolds = 1e5, .point_vortex = true};
  flow::Operator whole(composite, settings, mesh::Partition(mesh::Comm::world(), composite));
  std::mt19937 random(5);
  std::vector<double> q = flow::uniform_state(whole), local;
  for (double& value : q) value *= std::uniform_real_distribution(0.9, 1.1)(random);
  whole.set_state(q);
  const auto residual = whole.residual();
  std::vector<int> cells;
  for (int cell = 0; cell < whole.cell_count(); ++cell) {
    if (random() % 3 != 0) continue;
    cells.push_back(cell);
    local.insert(local.end(), whole.state(cell), whole.state(cell) + 5);
  }

  flow::Operator part(whole, cells);
  const auto found = part.residual();
  const std::vector<double> before(found.begin(), found.end());
  double worst = 0;
  for (std::size_t n = 0; n < before.size(); ++n)
    worst = std::max(worst, std::abs(before[n] - residual[cells[n / 5] * 5 + n % 5]));
  CHECK(worst < 1e-11);

  const auto slopes = part.tangent(local);
  const double slope = std::inner_product(slopes.begin(), slopes.end(), before.begin(), 0.0);
  for (double& value : local) value *= 1 + 1e-8;
  part.set_state(local);
  const auto after = part.residual();
  double difference = 0;
  for (std::size_t n = 0; n < before.size(); ++n) difference += (after[n] - before[n]) * before[n] / 1e-8;
  CHECK(slope == Approx(difference).epsilon(1e-4));
}

TEST_CASE("trouble spots are the cells that stand out, with their neighbours") {
  std::vector<std::pair<int, int>> row;
  for (int cell = 1; cell < 100; ++cell) row.insert(row.end(), {{cell - 1, cell}, {cell, cell - 1}});
  const linalg::Pattern neighbours(100, row);
  std::vector<double> misfits(100, 1e-3);
  misfits[0] = std::nan("");
  misfits[50] = 7;
  const auto whole = [](int) { return 1.0F; };
  CHECK(flow::trouble_spots({}, misfits, 0.5, neighbours, 2, whole, 0.1) ==
        std::vector{0, 1, 2, 48, 49, 50, 51, 52});
  CHECK_FALSE(flow::trouble_spots({}, misfits, 0.5, neighbours, 3, whole, 0.1));
  CHECK_FALSE(flow::trouble_spots({}, misfits, 0.01, neighbours, 0, whole, 0.5));
  const auto thin_above = [](int cell) { return cell > 50 ? 0.25F : 1.0F; };
  CHECK(flow::trouble_spots({}, misfits, 0.5, neighbours, 2, thin_above, 0.2) ==
        std::vector{0, 1, 2, 48, 49, 50, 51, 52, 53, 54, 55});
}

TEST_CASE("no rank ends inside a boundary layer, nor inside the wake across a C-grid's cut", "[mpi]") {
  const auto comm = mesh::Comm::world();
  const mesh::Grid grid = geometry::c_grid(geometry::naca_section("0012"), {32, 96, 20, 1e-6});
  const mesh::Overset overset = mesh::nested_overset(grid);
  const mesh::Partition partition(comm, {grid, overset});
  mesh::Field ranks(grid);
  partition.gather(std::vector<double>(partition.cells().size(), comm.rank()), ranks);
  const auto rank = [&](int i, int j) { return ranks[{0, {i, j}}]; };
  for (int i = 0; i < 32; ++i) {
    for (int j = 1; j < 30; ++j) REQUIRE(rank(i, j) == rank(i, 0));
  }
  for (int i = 0; i < 4; ++i) CHECK(rank(i, 0) == rank(31 - i, 0));
  CHECK(double(partition.cells().size()) == within(2 * 96).of(32.0 * 96 / comm.size()));
}

TEST_CASE("a stalled linear solver is told from an unsteady flow, and gets no damping") {
  const Watched run(test::airfoil(), {.mach = 0.5, .alpha = 2},
                    {.petsc_options = "-flow_ksp_type richardson -flow_ksp_richardson_scale 1e-5 "
                                      "-flow_ksp_pc_side left -flow_ksp_norm_type unpreconditioned"});
  REQUIRE(run.solution.stall);
  CHECK(run.solution.stall->cause == flow::Stall::Cause::linear_solver);
  CHECK(run.reports.count("flow with more damping") == 0);
  // The options were that run's alone.
  CHECK(Watched(test::airfoil(), {.mach = 0.5, .alpha = 2}).solution.converged);
}

TEST_CASE("the count of Newton steps has those of every attempt") {
  const bool hopeless = GENERATE(false, true);
  Watched run(hopeless ? test::airfoil() : test::airfoil(64, 40),
              hopeless ? flow::Settings{.mach = 0.8, .alpha = 1.25, .k2 = 0, .k4 = 0} : flow::Settings{});
  const int others = run.reports[hopeless ? "flow with more damping" : "flow on a coarser grid"];
  CHECK(others > 0);
  CHECK(run.solution.newton_steps == run.reports["flow"] + others);
}

TEST_CASE("the coarser grids of a cold start are assembled with the user's cuts") {
  const mesh::Grid grid = test::airfoil(64, 40);
  std::set<std::array<double, 2>> asked;
  const auto inside = [&](const mesh::Point& point) { return asked.insert({point.x, point.y}), false; };
  const assembly::Options options{.cuts = {{.name = "probe", .inside = inside}}};
  assembly::assemble({}, grid, options);
  const std::size_t on_fine_grid = asked.size();
  CHECK(Watched(grid, {}, {}, options).solution.converged);
  CHECK(asked.size() > on_fine_grid);
}

TEST_CASE("a node's wall distance is measured once in a solution, and once in an estimate") {
  const mesh::Grid grid = test::airfoil(96, 96, 1e-5);
  const geometry::Surface surface(geometry::naca_section("0012"));
  std::int64_t calls = 0;
  adapt::Problem problem{{}, nullptr, {.mach = 0.3, .model = Model::spalart_allmaras, .reynolds = 1e6}};
  problem.flow.wall_distance = [&](const mesh::Point& point) { return ++calls, surface.distance(point); };
  adapt::Cycle cycle = adapt::solve_cycle(problem, grid, {flow::Objective::drag});
  CHECK(std::exchange(calls, 0) == 97 * 97 + 49 * 49);
  adapt::assess(problem, cycle);
  CHECK(calls == 193 * 193);
}

#include <inlay/adapt/driver.hpp>
#include <inlay/geometry/spacing.hpp>
#include <inlay/mesh/metrics.hpp>
#include "support/grids.hpp"

#include "refinement_support.hpp"
#include "support/catch.hpp"

using namespace inlay;
using mesh::BoundaryKind;

namespace {

/// Half of the 3D bump in a channel of NASA's Turbulence Modeling Resource, which is symmetric about y = 0.5.
mesh::Grid bump_channel(int along, int across, int normal) {
  constexpr double pi = std::numbers::pi;
  const int ahead = along / 4;
  std::vector<double> xs = geometry::geometric_spacing(ahead, 25, 1.5 / along);
  const std::vector<double> outer = xs, heights = geometry::geometric_spacing(normal, 5, 1e-5);
  for (double& x : xs) x = -x;
  std::ranges::reverse(xs);
  for (int i = 1; i < along; ++i) xs.push_back(1.5 * i / along);
  for (const double x : outer) xs.push_back(1.5 + x);

  mesh::Block block = test::mapped_block({along + 2 * ahead, across, normal}, 3, [&](mesh::Index node) {
    const double x = xs[node[0]], y = 0.5 * node[1] / across, z = heights[node[2]];
    const double bump = x > 0.3 && x < 1.2 ? 0.05 * std::pow(std::sin(pi * x / 0.9 - pi / 3), 4) : 0;
    return mesh::Point{x + 0.3 * std::pow(std::sin(pi * y), 4), y, z + bump * (1 - z / 5)};
  });
  const auto floor = [&](int from, int to, BoundaryKind kind) {
    geometry::add_boundary(block, {2, false}, kind, "floor", {{from, 0, 0}, {to, across, 1}});
  };
  floor(0, ahead, BoundaryKind::symmetry);
  floor(ahead, ahead + along, BoundaryKind::wall);
  floor(ahead + along, along + 2 * ahead, BoundaryKind::symmetry);
  for (const mesh::Face side : {mesh::Face{1, false}, {1, true}, {2, true}})
    geometry::add_boundary(block, side, BoundaryKind::symmetry, "side");
  geometry::add_boundary(block, {0, false}, BoundaryKind::inflow, "inflow");
  geometry::add_boundary(block, {0, true}, BoundaryKind::outflow, "outflow");
  return {.dim = 3, .blocks = {block}};
}

}  // namespace

TEST_CASE("NASA's turbulent 3D bump adapts towards the published forces, under a falling bar") {
  const mesh::Grid grid = bump_channel(24, 6, 28);
  adapt::Problem problem{{}, std::make_shared<geometry::Surface>(grid)};
  problem.flow = {.mach = 0.2,
                  .model = flow::Model::spalart_allmaras,
                  .reynolds = 3e6,
                  .reference_area = 0.75,
                  .lift_axis = 2};
  problem.adapt = {.fraction = 0.04, .cycles = 2};
  constexpr double drag = 0.00357, lift = 0.02505;  // The limit of CFL3D's and FUN3D's grids.
  double bar = 1;
  const adapt::Outcome outcome = adapt::run_cycles(problem, grid, [&](const adapt::Cycle& cycle) {
    const adapt::Summary& summary = cycle.summary;
    CAPTURE(cycle.number, summary.cells, summary.forces.cl, summary.forces.cd);
    REQUIRE(summary.converged);
    CHECK(summary.damping == 0);
    CHECK(summary.estimates[0].error_bar < bar);
    bar = summary.estimates[0].error_bar;
    CHECK(std::abs(summary.forces.cd - drag) < bar);
  });
  CHECK(outcome.success);
  CHECK(outcome.last.summary.forces.cd == Approx(drag).epsilon(0.05));
  CHECK(outcome.last.summary.forces.cl == Approx(lift).epsilon(0.04));
}

TEST_CASE("with whole columns, no patch ends between the flat sides of thin cells") {
  const bool solid = GENERATE(false, true);
  const mesh::Grid section = geometry::c_grid(geometry::naca_section("0012"), {32, 24, 20, 1e-4});
  mesh::Grid grid = solid ? test::extruded(section, 3) : section;
  test::Dice dice;
  for (int cycle = 0; cycle < 3; ++cycle) {
    mesh::Field indicator(grid);
    for (auto& block : indicator.blocks) std::ranges::generate(block, [&] { return dice.real(); });
    grid = adapt::refine_where(grid, mesh::nested_overset(grid), indicator, nullptr,
                               {.fraction = 0.003, .drop_below = 0, .whole_columns = true})
               .grid;
  }
  REQUIRE(grid.level_count() > 2);
  CHECK(test::fault_in(grid).empty());

  const mesh::Hierarchy hierarchy(grid);
  const auto is_thin = [&](const mesh::LevelCell& cell) {
    const mesh::Index at = coarsened(cell.at, grid.dim, cell.level);
    return norm(face_area(section.blocks[0], 2, {at[0], at[1]}, {1, false})) >
               10 * norm(face_area(section.blocks[0], 2, {at[0], at[1]}, {0, false})) &&
           at[1] < 8;
  };
  int thin_pairs = 0;
  for (int b = 1; b < grid.blocks.size(); ++b) {
    for (const mesh::Index at : grid.blocks[b].cells) {
      for (const int step : {-1, 1}) {
        const mesh::LevelCell cell = hierarchy.level_cell({b, at});
        const auto next = hierarchy.resolve(cell.moved(1, step));
        if (!next || !is_thin(cell) || !is_thin(*next)) continue;
        REQUIRE(hierarchy.find(*next));
        ++thin_pairs;
      }
    }
  }
  CHECK(thin_pairs > 100);
}

TEST_CASE("the blunt base of a turbulent section is refined like the rest") {
  const geometry::Section blunt = test::cut_off_at(0.95);
  adapt::Problem problem{{}, std::make_shared<geometry::Surface>(blunt)};
  problem.flow = {.mach = 0.5, .alpha = 2, .model = flow::Model::spalart_allmaras, .reynolds = 3e6};
  problem.adapt.cycles = 3;
  const adapt::Outcome outcome = adapt::run_cycles(problem, geometry::o_grid(blunt, {64, 32, 50, 1e-5}), {});
  REQUIRE(outcome.success);
  CHECK(outcome.last.summary.damping == 0);
  CHECK(outcome.last.overset.status[{0, {}}] == mesh::Status::blanked);
}

#include <inlay/assembly/assemble.hpp>
#include <inlay/flow/diagnostics.hpp>
#include <inlay/flow/gas.hpp>
#include <inlay/flow/solve.hpp>
#include <inlay/geometry/catalogue.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/solver_bridge/solver.hpp>
#include "support/catch.hpp"
#include "support/grids.hpp"

using namespace inlay;
using flow::Model;
using flow::Objective;
using mesh::BoundaryKind;

namespace {

flow::Solution solved(const mesh::Grid& grid, const flow::Settings& settings,
                      const std::vector<Objective>& adjoints = {}, const flow::Solution* guess = nullptr,
                      const mesh::Comm& comm = mesh::Comm::world()) {
  const mesh::Overset overset = assembly::assemble(comm, grid);
  flow::Solution solution =
      flow::solve(comm, {grid, overset}, settings, {.flow_tolerance = 1e-12, .adjoint_tolerance = 1e-10},
                  adjoints, guess);
  REQUIRE(solution.converged);
  return solution;
}

void check_derivatives(const mesh::Grid& grid, flow::Settings settings, double step = 1e-4) {
  const flow::Solution middle = solved(grid, settings, {Objective::drag, Objective::lift, Objective::moment});
  settings.alpha += step;
  const flow::Forces ahead = solved(grid, settings, {}, &middle).loads.forces;
  settings.alpha -= 2 * step;
  const flow::Forces behind = solved(grid, settings, {}, &middle).loads.forces;
  for (const flow::Adjoint& adjoint : middle.adjoints) {
    CAPTURE(int(adjoint.objective));
    const double difference = (ahead.of(adjoint.objective) - behind.of(adjoint.objective)) / (2 * step);
    CHECK(*adjoint.alpha_derivative == Approx(difference).epsilon(1e-5));
  }
}

/// The isentropic vortex between two circular walls, at Mach 2.25 on the inner one.
void vortex(const mesh::Point& at, double* state) {
  constexpr double inner_mach = 2.25;
  const double squared = dot(at, at), swirl = inner_mach * std::sqrt(flow::gamma) / squared;
  const double temperature = 1 + (flow::gamma - 1) / 2 * inner_mach * inner_mach * (1 - 1 / squared);
  state[0] = std::pow(temperature, 1 / (flow::gamma - 1));
  state[1] = swirl * at.y;
  state[2] = -swirl * at.x;
  state[3] = state[0] * temperature;
}

mesh::Grid bend(int cells) {
  mesh::Grid grid{2};
  mesh::Block& block = grid.blocks.emplace_back("bend", mesh::Index(2 * cells, cells), 2);
  for (const mesh::Index node : block.nodes) {
    const double angle = 0.5 * node[0] / cells, radius = 1 + 0.384 * node[1] / cells;
    block.point(node) = {radius * std::sin(angle), radius * std::cos(angle)};
  }
  geometry::add_boundary(block, {0, false}, BoundaryKind::farfield, "in");
  geometry::add_boundary(block, {0, true}, BoundaryKind::farfield, "out");
  for (const bool high : {false, true}) geometry::add_boundary(block, {1, high}, BoundaryKind::wall, "wall");
  return grid;
}

struct Errors {
  double mean = 0;
  double largest = 0;  ///< Away from the outflow, whose own cells are of first order.
};

/// Of density, over the compute cells.
Errors vortex_errors(const mesh::Grid& grid, int damping = 0) {
  flow::Solution exact{mesh::Field(grid, 4)};
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const mesh::Index at : grid.blocks[b].cells)
      vortex(cell_centre(grid.blocks[b], 2, at), exact.state.values({b, at}));
  }
  const flow::Solution solution =
      solved(grid, {.mach = 2, .damping = damping, .exterior = vortex}, {}, &exact);
  const mesh::Overset overset = mesh::nested_overset(grid);
  Errors errors;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const mesh::Index at : grid.blocks[b].cells) {
      if (overset.status[{b, at}] != mesh::Status::compute) continue;
      const double error = std::abs(solution.state[{b, at}] - exact.state[{b, at}]);
      errors.mean += error / double(grid.blocks[0].cells.size() << 2 * grid.place(b).level);
      const mesh::Point centre = cell_centre(grid.blocks[b], 2, at);
      if (std::atan2(centre.x, centre.y) < 0.85) errors.largest = std::max(errors.largest, error);
    }
  }
  return errors;
}

double vortex_error(int cells, int damping = 0) { return vortex_errors(bend(cells), damping).mean; }

/// With two levels of patches on the inner wall, and one inside the flow. They keep their places as it is
/// refined.
mesh::Grid patched_bend(int cells) {
  const auto patch = [&](int level, mesh::Index lo, mesh::Index hi) {
    const int unit = (cells << level) / 8;
    return mesh::Patch{0, level, {{lo[0] * unit, lo[1] * unit, 0}, {hi[0] * unit, hi[1] * unit, 1}}};
  };
  const std::array patches{patch(1, {2, 0}, {8, 4}), patch(1, {10, 3}, {13, 6}), patch(2, {4, 0}, {6, 2})};
  return adapt::subdivide(bend(cells), patches, nullptr);
}

}  // namespace

TEST_CASE("the error in a supersonic vortex falls with the square of the cell size") {
  // The dissipation is of third order, so the observed order comes down to two from above.
  const double coarse = vortex_error(24), middle = vortex_error(48), fine = vortex_error(96);
  CHECK(std::log2(middle / fine) > 2);
  CHECK(std::log2(middle / fine) < std::log2(coarse / middle));
}

TEST_CASE("the error keeps its order across the edges and corners of patches") {
  const Errors coarse = vortex_errors(patched_bend(48)), fine = vortex_errors(patched_bend(96));
  CAPTURE(coarse.mean, fine.mean, coarse.largest, fine.largest);
  CHECK(std::log2(coarse.mean / fine.mean) > 1.9);
  CHECK(std::log2(coarse.largest / fine.largest) > 1.9);
  CHECK(fine.mean < vortex_error(96));
}

TEST_CASE("damping keeps the second order") {
  const int damping = GENERATE(1, flow::most_damping);
  CHECK(std::log2(vortex_error(24, damping) / vortex_error(48, damping)) > 1.9);
}

TEST_CASE("adjoint derivatives by incidence match central differences") {
  const geometry::Surface surface(geometry::naca_section("0012"));
  const flow::Settings transonic{.mach = 0.8, .alpha = 1.25};
  SECTION("on a plain grid") { check_derivatives(test::airfoil(), transonic); }
  SECTION("with patches and a point vortex") {
    check_derivatives(test::patched(test::airfoil(), 2, &surface),
                      {.mach = 0.7, .alpha = 2, .point_vortex = true});
  }
  SECTION("with interpolated patches") {
    const auto assemble = [](const mesh::Grid& grid) { return assembly::assemble({}, grid); };
    check_derivatives(test::patched(test::airfoil(), 1, &surface, mesh::Coupling::interpolated, assemble),
                      transonic);
  }
  SECTION("in turbulent flow with patches") {
    check_derivatives(test::patched(test::airfoil(40, 28, 1e-5), 1, &surface),
                      {.mach = 0.4, .alpha = 3, .model = Model::spalart_allmaras, .reynolds = 1e6});
  }
  SECTION("with sideslip") {
    mesh::Grid grid = test::twisted(test::extruded(test::airfoil(24, 10), 3));
    for (mesh::Boundary& side : grid.blocks[0].boundaries) {
      if (side.kind == BoundaryKind::symmetry) side.kind = BoundaryKind::farfield;
    }
    check_derivatives(grid, {.mach = 0.5, .alpha = 3, .sideslip = 12});
  }
  SECTION("of some of the walls, with the vortex of all") {
    mesh::Grid grid = test::airfoil();
    auto& boundaries = grid.blocks[0].boundaries;
    mesh::Boundary& wall = *std::ranges::find(boundaries, BoundaryKind::wall, &mesh::Boundary::kind);
    mesh::Boundary part = wall;
    part.family = "part";
    part.cells.hi[0] = wall.cells.lo[0] = 20;
    boundaries.push_back(part);
    check_derivatives(test::patched(grid, 1, &surface),
                      {.mach = 0.6, .alpha = 2, .point_vortex = true, .force_walls = {"part"}});
  }
  SECTION("with a hot wall, a given inflow and a back pressure") {
    mesh::Grid grid =
        geometry::generate({.name = "flat_plate", .cells = {24, 16}, .first_height = 2e-3}).grid;
    for (mesh::Boundary& boundary : grid.blocks[0].boundaries) {
      boundary.data = {.pressure = 99000,
                       .total_pressure = 108500,
                       .total_temperature = 320,
                       .direction = mesh::Point{1, 0.02},
                       .temperature = 500};
    }
    check_derivatives(grid, {.mach = 0.3, .alpha = 1, .model = Model::laminar, .reynolds = 1e3}, 5e-3);
  }
  SECTION("in 3D with patches") {
    check_derivatives(test::patched(test::twisted(test::extruded(test::airfoil(24, 10), 3)), 1), transonic);
  }
}

TEST_CASE("a 2D flow drawn out to 3D stays the same") {
  const Model model = GENERATE(Model::euler, Model::laminar, Model::spalart_allmaras);
  const flow::Settings settings{
      .mach = 0.5, .alpha = 2, .model = model, .reynolds = model == Model::laminar ? 500 : 1e5};
  const mesh::Grid grid = test::airfoil(24, 16, model == Model::euler ? 0 : 1e-3);
  const flow::Forces flat = solved(grid, settings).loads.forces;
  const flow::Forces solid = solved(test::extruded(grid, 2), settings).loads.forces;
  for (const Objective objective : {Objective::drag, Objective::lift, Objective::moment}) {
    CHECK(solid.of(objective) == within(1e-9).of(flat.of(objective)));
  }
}

TEST_CASE("laminar friction on a flat plate follows Blasius") {
  const mesh::Grid grid =
      geometry::generate({.name = "flat_plate", .cells = {64, 40}, .first_height = 1e-4}).grid;
  constexpr double reynolds = 1e5;
  int checked = 0;
  for (const flow::WallSample& sample :
       solved(grid, {.mach = 0.2, .model = Model::laminar, .reynolds = reynolds}).loads.wall) {
    if (sample.centre.x < 0.3 || sample.centre.x > 1.5) continue;
    CHECK(sample.cf == Approx(0.664 / std::sqrt(reynolds * sample.centre.x)).epsilon(0.03));
    ++checked;
  }
  CHECK(checked > 5);
}

TEST_CASE("with matched fluxes the three drags agree, and the shock makes most of it", "[mpi]") {
  const geometry::Surface surface(geometry::naca_section("0012"));
  const mesh::Grid grid =
      test::patched(geometry::o_grid(geometry::naca_section("0012"), {64, 28}), 2, &surface);
  const flow::Settings settings{.mach = 0.8, .alpha = 1.25};
  const flow::Solution solution = solved(grid, settings);
  const flow::Loads& loads = solution.loads;
  CHECK(loads.mass_imbalance < 1e-12);
  CHECK(loads.cd_momentum == within(1e-9).of(loads.forces.cd));
  CHECK(loads.cd_oswatitsch == within(5e-5).of(loads.forces.cd));
  const flow::DragSplit split =
      flow::split_drag(mesh::Comm::world(), grid, mesh::nested_overset(grid), settings, solution.state);
  CHECK(split.total == within(1e-9).of(loads.cd_oswatitsch));
  CHECK(split.shocks == Approx(split.total).epsilon(0.25));
  CHECK(solved(grid, settings, {}, nullptr, mesh::Comm()).loads.forces.cl ==
        within(1e-9).of(loads.forces.cl));
}

TEST_CASE("a first state so rough that its ghosts are unphysical still converges") {
  const mesh::Grid grid = test::patched(test::airfoil(), 1);
  const flow::Settings settings{.mach = 0.5, .alpha = 2};
  flow::Solution rough{flow::uniform_field(grid, settings)};
  for (const mesh::Index at : grid.blocks[0].cells)
    rough.state.values({0, at})[3] = at[0] % 3 == 0 ? 3 : 0.05;
  for (int b = 1; b < grid.blocks.size(); ++b) {
    for (const mesh::Index at : grid.blocks[b].cells) rough.state.values({b, at})[3] = 0.05;
  }
  const flow::Solution found = solver_bridge::built_in_solver()->solve(
      {}, {grid, mesh::nested_overset(grid), settings, {}, {}, &rough});
  CHECK(found.converged);
  CHECK(found.loads.damping == 0);
  CHECK(found.loads.forces.cl == within(1e-9).of(solved(grid, settings).loads.forces.cl));
}

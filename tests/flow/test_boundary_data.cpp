#include <inlay/flow/gas.hpp>
#include <inlay/flow/solve.hpp>
#include <inlay/geometry/blocks.hpp>
#include <inlay/geometry/catalogue.hpp>
#include <inlay/mesh/metrics.hpp>

#include "support/catch.hpp"

using namespace inlay;
using mesh::BoundaryKind;
using mesh::Point;

namespace {

flow::Solution solved(const mesh::Grid& grid, const flow::Settings& settings) {
  const mesh::Overset overset = mesh::nested_overset(grid);
  flow::Solution solution = flow::solve(mesh::Comm::world(), {grid, overset}, settings);
  REQUIRE(solution.converged);
  return solution;
}

/// Cf sqrt(Re_x), and the wall's heat flux over (k T) sqrt(Re_x) / x of the free stream, in the similar
/// boundary layer of air on a plate whose temperature is `wall` times 300 K. Solved by repeated quadrature.
std::pair<double, double> similar_layer(double mach, double wall) {
  constexpr int count = 4000;
  constexpr double step = 10.0 / count, prandtl = 0.72, sutherland = 110.4 / 300;
  std::vector<double> u(count + 1), t(count + 1, 1), stream(count + 1), shear(count + 1), heat(count + 1),
      free(count + 1);
  for (int n = 0; n <= count; ++n) u[n] = std::tanh(n * step / 2);
  for (int pass = 0; pass < 60; ++pass) {
    const auto c = [&](int n) { return std::sqrt(t[n]) * (1 + sutherland) / (t[n] + sutherland); };
    const auto mean = [&](const auto& of, int n) { return step * (of(n) + of(n - 1)) / 2; };
    // (C u')' + f u' = 0, and (C T' / Pr)' + f T' + 0.4 M^2 C u'^2 = 0.
    shear[0] = 1;
    double total = 0;
    for (int n = 1; n <= count; ++n) {
      stream[n] = stream[n - 1] + mean([&](int i) { return u[i]; }, n);
      shear[n] = shear[n - 1] * std::exp(-mean([&](int i) { return stream[i] / c(i); }, n));
      total += mean([&](int i) { return shear[i] / c(i); }, n);
    }
    double forced_rise = 0, free_rise = 0;
    heat[0] = 0, free[0] = 1;
    for (double& value : shear) value /= total;
    for (int n = 1; n <= count; ++n) {
      u[n] = u[n - 1] + mean([&](int i) { return shear[i] / c(i); }, n);
      const double decay = std::exp(-prandtl * mean([&](int i) { return stream[i] / c(i); }, n));
      free[n] = free[n - 1] * decay;
      heat[n] = heat[n - 1] * decay -
                prandtl * 0.4 * mach * mach * mean([&](int i) { return shear[i] * shear[i] / c(i); }, n);
      forced_rise += mean([&](int i) { return heat[i] / c(i); }, n);
      free_rise += mean([&](int i) { return free[i] / c(i); }, n);
    }
    std::vector<double> next(count + 1, wall);
    for (int n = 0; n <= count; ++n) heat[n] += (1 - wall - forced_rise) / free_rise * free[n];
    for (int n = 1; n <= count; ++n) next[n] = next[n - 1] + mean([&](int i) { return heat[i] / c(i); }, n);
    t = next;
  }
  return {std::sqrt(2) * shear[0], -heat[0] / std::sqrt(2)};
}

}  // namespace

TEST_CASE("friction and heat flux on an isothermal plate are those of the similar boundary layer") {
  CHECK(similar_layer(0, 1).first == Approx(0.66411).epsilon(1e-4));
  constexpr double reynolds = 1e7, mach = 0.3;
  const double wall = GENERATE(0.6, 2.0);
  mesh::Grid grid = geometry::generate({.name = "flat_plate", .cells = {68, 128}, .first_height = 1e-5}).grid;
  for (mesh::Boundary& boundary : grid.blocks[0].boundaries) boundary.data.temperature = 300 * wall;
  const flow::Solution solution =
      solved(grid, {.mach = mach, .model = flow::Model::laminar, .reynolds = reynolds});
  const auto [friction, heating] = similar_layer(mach, wall);
  const double conductivity = std::pow(wall, 1.5) * (300 + 110.4) / (300 * wall + 110.4);
  int checked = 0;
  for (const flow::WallSample& sample : solution.loads.wall) {
    const double x = sample.centre.x, *q = solution.state.values(sample.cell);
    if (x < 0.5 || x > 1.5) continue;
    const double slope = (wall - q[3] / q[0]) / cell_centre(grid.blocks[0], 2, sample.cell.at).y;
    CHECK(sample.cf * std::sqrt(reynolds * x) == Approx(friction).epsilon(0.01));
    CHECK(conductivity * slope * std::sqrt(x / reynolds) == Approx(heating).epsilon(0.01));
    ++checked;
  }
  CHECK(checked > 5);
}

TEST_CASE("a nozzle reaches the isentropic state of its pressure ratio, whatever the free stream", "[mpi]") {
  const double ratio = GENERATE(0.95, 0.8), turn = GENERATE(0.0, 0.6);
  mesh::Block block("nozzle", {60, 10, 1}, 2);
  for (const mesh::Index node : block.nodes) {
    const double x = node[0] / 15.0, y = node[1] / 10.0 * (0.4 - 0.1 * std::tanh(3 * (x - 1.5)));
    block.point(node) = {x * std::cos(turn) - y * std::sin(turn), x * std::sin(turn) + y * std::cos(turn)};
  }
  geometry::add_boundary(block, {0, false}, BoundaryKind::inflow, "in");
  block.boundaries.back().data = {.total_pressure = 2e5, .total_temperature = 400};
  geometry::add_boundary(block, {0, true}, BoundaryKind::outflow, "out");
  block.boundaries.back().data = {.pressure = ratio * 2e5};
  geometry::add_boundary(block, {1, false}, BoundaryKind::symmetry, "axis");
  geometry::add_boundary(block, {1, true}, BoundaryKind::slip_wall, "wall");
  const mesh::Grid grid{.dim = 2, .blocks = {block}};
  const flow::Solution solution = solved(grid, {.mach = 0.3, .temperature = 350, .pressure = 1.8e5});
  const double cooling = std::pow(ratio, 2.0 / 7);
  for (const mesh::Index cell : layer(block.cells, {0, true})) {
    const double* q = solution.state.values({0, cell});
    CHECK(norm(flow::velocity(q, 2)) / std::sqrt(1.4 * q[3] / q[0]) ==
          Approx(std::sqrt(5 / cooling - 5)).epsilon(0.01));
    CHECK(350 * q[3] / q[0] == Approx(400 * cooling).epsilon(0.001));
  }
}

TEST_CASE("sideslip turns the stream towards port, and leaves lift in the plane of symmetry") {
  for (const int up : {1, 2}) {
    const flow::Settings settings{.alpha = 10, .lift_axis = up, .sideslip = 30};
    const Point starboard = up == 2 ? Point{0, 1, 0} : Point{0, 0, -1};
    CHECK(dot(drag_direction(settings), starboard) == Approx(-0.5));
    CHECK(dot(side_direction(settings), starboard) == Approx(std::sqrt(0.75)));
    CHECK(dot(lift_direction(settings), starboard) == 0);
    CHECK(dot(lift_direction(settings), drag_direction(settings)) == within(1e-15).of(0));
  }
}

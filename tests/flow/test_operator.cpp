#include <numeric>

#include <inlay/assembly/assemble.hpp>
#include <inlay/geometry/surface.hpp>
#include <inlay/io/grid_file.hpp>

#include "newton/norms.hpp"
#include "physics/pack_math.hpp"
#include "support/catch.hpp"
#include "support/grids.hpp"
#include "support/shared.hpp"

using namespace inlay;
using flow::Model;

namespace {

std::vector<double> noise(const flow::Operator& equations, int seed) {
  std::vector<double> values;
  for (const mesh::CellRef& cell : equations.cells()) {
    for (int v = 0; v < equations.width(); ++v) {
      const double phase = 1e3 * std::sin(seed + 1.1 * v + 2.3 * cell.block + 0.7 * cell.at[0] +
                                          5.9 * cell.at[1] + 3.1 * cell.at[2]);
      values.push_back(std::sin(phase) * (v == equations.dim() + 2 ? 0.05 : 1));
    }
  }
  return values;
}

std::vector<double> moved(std::vector<double> q, double step, const std::vector<double>& direction) {
  for (std::size_t n = 0; n < q.size(); ++n) q[n] += step * direction[n];
  return q;
}

double inner(const mesh::Comm& comm, std::span<const double> a, std::span<const double> b) {
  return comm.sum(std::inner_product(a.begin(), a.end(), b.begin(), 0.0));
}

mesh::Grid all_far_field(mesh::Grid grid) {
  for (mesh::Block& block : grid.blocks) {
    for (mesh::Boundary& boundary : block.boundaries) {
      if (is_wall(boundary.kind)) boundary.kind = mesh::BoundaryKind::farfield;
    }
  }
  return grid;
}

mesh::Grid curved_patched_grid(int dim) {
  const mesh::Grid roots =
      dim == 2 ? test::airfoil() : test::twisted(test::extruded(test::airfoil(16, 8), 4));
  const bool by_axis = GENERATE(false, true);
  return by_axis ? test::mixed(roots, 3, 1) : test::patched(roots, dim == 2 ? 3 : 2);
}

}  // namespace

TEST_CASE("uniform flow leaves no residual on a curved grid with patches across its seam", "[mpi]") {
  const int dim = GENERATE(2, 3);
  const bool interpolated = GENERATE(false, true);
  const auto comm = mesh::Comm::world();
  const auto assemble = [&](const mesh::Grid& grid) { return assembly::assemble(comm, grid); };
  mesh::Grid grid = curved_patched_grid(dim);
  if (interpolated) {
    const mesh::Grid roots = dim == 2 ? test::airfoil() : test::twisted(test::extruded(test::airfoil(), 4));
    grid = test::patched(roots, 1, nullptr, mesh::Coupling::interpolated, assemble);
  }
  const mesh::Overset overset = assemble(grid);
  grid = all_far_field(grid);
  REQUIRE(grid.level_count() > 1);
  const mesh::Composite composite(grid, overset);
  flow::Operator equations(composite, {.mach = 0.7, .alpha = 11}, mesh::Partition(comm, composite));
  equations.set_state(flow::uniform_state(equations));
  CHECK(flow::residual_norm(equations) < 1e-11);
}

TEST_CASE("uniform flow leaves no residual on a real wing, with patches round its singular edges",
          "[shared]") {
  const auto path = test::shared_file("adflow/m6_euler_small.cgns");
  if (!path) return;
  const mesh::Grid roots = io::read_grid(path->string());
  const geometry::Surface surface(roots);
  const mesh::Grid grid = all_far_field(GENERATE(false, true) ? test::mixed(roots, 2, 1, &surface)
                                                              : test::patched(roots, 2, &surface));
  const mesh::Overset overset = mesh::nested_overset(grid);
  const mesh::Composite composite(grid, overset);
  flow::Operator equations(composite, {.mach = 0.84, .alpha = 3}, mesh::Partition({}, composite));
  equations.set_state(flow::uniform_state(equations));
  CHECK(flow::residual_norm(equations) < 1e-9);
}

TEST_CASE("the tangent matches differences, and the adjoint is its transpose", "[mpi]") {
  const int dim = GENERATE(2, 3);
  const Model model = GENERATE(Model::euler, Model::laminar, Model::spalart_allmaras);
  const int damping = model == Model::euler ? GENERATE(0, 2) : 0;
  const bool qcr = model == Model::spalart_allmaras && GENERATE(false, true);
  CAPTURE(dim, int(model), damping, qcr);
  const auto comm = mesh::Comm::world();
  const mesh::Grid grid = curved_patched_grid(dim);
  const mesh::Overset overset = mesh::nested_overset(grid);
  const mesh::Composite composite(grid, overset);
  const flow::Settings settings{.mach = 0.6,
                                .alpha = 3,
                                .model = model,
                                .reynolds = 2e3,
                                .point_vortex = true,
                                .damping = damping,
                                .qcr = qcr};
  flow::Operator equations(composite, settings, mesh::Partition(comm, composite));
  const std::vector<double> q = moved(flow::uniform_state(equations), 0.1, noise(equations, 1));
  const std::vector<double> direction = noise(equations, 2), weights = noise(equations, 3);

  const auto weighted = [&](double step) {
    equations.set_state(moved(q, step, direction));
    const double sum = inner(comm, equations.residual(), weights);
    return std::pair(sum, equations.output(flow::Objective::moment));
  };
  constexpr double step = 1e-7;
  const auto ahead = weighted(step), behind = weighted(-step);
  weighted(0);
  const double forward = inner(comm, equations.tangent(direction), weights);
  CHECK(forward == Approx((ahead.first - behind.first) / (2 * step)).epsilon(1e-6));
  CHECK(inner(comm, equations.adjoint(weights), direction) == Approx(forward).epsilon(1e-11));
  CHECK(inner(comm, equations.gradient(flow::Objective::moment), direction) ==
        Approx((ahead.second - behind.second) / (2 * step)).epsilon(1e-6));
}

TEST_CASE("what leaves the cells crosses the boundary, whatever the state and the patches", "[mpi]") {
  const auto comm = mesh::Comm::world();
  const mesh::Grid grid = curved_patched_grid(GENERATE(2, 3));
  const mesh::Overset overset = mesh::nested_overset(grid);
  const mesh::Composite composite(grid, overset);
  flow::Operator equations(composite, {}, mesh::Partition(comm, composite));
  equations.set_state(moved(flow::uniform_state(equations), 0.1, noise(equations, 4)));
  const auto packed = equations.residual();
  const std::vector<double> residual(packed.begin(), packed.end());
  for (int v = 0; v < equations.width(); ++v) {
    double balance = 0;
    for (std::size_t n = v; n < residual.size(); n += equations.width()) balance += residual[n];
    for (const flow::Border& border : equations.borders())
      balance -= equations.boundary_flux(border.inviscid)[v];
    CHECK(comm.sum(balance) == within(1e-11).of(0));
  }
  const auto scalar = equations.residual(flow::Scheme::second_order_scalar);
  CHECK(flow::norm(comm, moved(residual, -1, {scalar.begin(), scalar.end()})) < 1e-12);
}

TEST_CASE("a damped wall meets flow into it with the pressure of a piston") {
  const mesh::Grid grid = test::airfoil();
  const mesh::Overset overset = mesh::nested_overset(grid);
  const mesh::Composite composite(grid, overset);
  const flow::Settings settings{.mach = 0.01, .alpha = 20, .damping = 1};
  flow::Operator equations(composite, settings, mesh::Partition({}, composite));
  equations.set_state(flow::uniform_state(equations));
  equations.residual();
  for (const flow::Border& border : equations.borders()) {
    if (!is_wall(border.face.kind)) continue;
    const mesh::Point& area = border.face.area;
    const double mach = settings.mach * dot(flow::drag_direction(settings), normalized(area));
    const double pressure =
        dot(flow::velocity(equations.boundary_flux(border.inviscid).data(), 2), area) / dot(area, area);
    CHECK(pressure == Approx(std::pow(1 + 0.2 * mach, 7)).epsilon(1e-4));
  }
}

TEST_CASE("the packed cube root and exponential match the library's") {
  for (int n = -30; n <= 30; ++n) {
    const double x = 1.37 * std::pow(7.0, n);
    CHECK(flow::inverse_cube_root(x - flow::Pack{})[1] == Approx(1 / std::cbrt(x)).epsilon(1e-14));
    CHECK(flow::decay(x - flow::Pack{})[1] == within(1e-8).of(std::exp(-x)));
  }
}

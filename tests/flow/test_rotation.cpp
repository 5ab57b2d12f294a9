#include <numeric>

#include <inlay/assembly/assemble.hpp>
#include <inlay/flow/solve.hpp>
#include <inlay/geometry/catalogue.hpp>
#include <inlay/geometry/surface.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/transfer.hpp>

#include "newton/norms.hpp"
#include "rotation/ring_correction.hpp"
#include "sectors.hpp"
#include "support/catch.hpp"

using namespace inlay;
using flow::Model;
using mesh::Point;

namespace {

constexpr double pi = std::numbers::pi;

/// All `count` copies of a patched sector, joined by ordinary connections. Copy n is block n, and its patches
/// follow those of copy n - 1 within each level.
mesh::Grid unfolded(const mesh::Grid& sector, int count) {
  mesh::Grid whole{.dim = sector.dim};
  const mesh::Block& root = sector.blocks[0];
  for (int n = 0; n < count; ++n) {
    mesh::Block& copy = whole.blocks.emplace_back(root);
    for (Point& point : copy.points) point = rotated(point, {0, 0, -2 * pi * n / count});
    for (mesh::Connection& link : copy.connections) {
      link.donor = (n + count + link.face.sign()) % count;
      link.period.reset();
    }
  }
  std::vector<mesh::Patch> patches;
  for (int b = 1; b < sector.blocks.size(); ++b) {
    for (int n = 0; n < count; ++n) patches.emplace_back(sector.place(b)).root = n;
  }
  return adapt::subdivide(whole, patches, nullptr);
}

/// A rough state that repeats from sector to sector, as the place of a cell in its root tells it.
flow::State rough_state(const mesh::Hierarchy& hierarchy, const mesh::CellRef& stored, int count,
                        int seed = 0) {
  const mesh::LevelCell cell = hierarchy.level_cell(stored);
  const int dim = hierarchy.grid().dim;
  flow::State q = flow::free_stream({.mach = 0}, dim);
  for (int v = 0; v < dim + 3; ++v) {
    const double phase =
        seed + 1.1 * v + 2.3 * cell.level + 0.7 * cell.at[0] + 5.9 * cell.at[1] + 3.1 * cell.at[2];
    q[v] += std::sin(1e3 * std::sin(phase)) * (v == dim + 2 ? 0.005 : 0.1);
  }
  const Point turned = rotated(flow::velocity(q.data(), dim), {0, 0, -2 * pi * cell.root / count});
  for (int a = 0; a < dim; ++a) q[1 + a] = turned[a];
  return q;
}

std::vector<double> rough_states(const flow::Operator& equations, int count, int seed = 0) {
  std::vector<double> q;
  for (const mesh::CellRef& cell : equations.cells()) {
    std::copy_n(rough_state(equations.slots().composite().hierarchy(), cell, count, seed).begin(),
                equations.width(), std::back_inserter(q));
  }
  return q;
}

flow::Settings spinning(Model model) {
  return {.mach = 0, .model = model, .reynolds = 2e3, .rotation = flow::Rotation{.tip_mach = 0.3}};
}

mesh::Grid without_walls(mesh::Grid grid) {
  for (mesh::Block& block : grid.blocks) {
    for (mesh::Boundary& side : block.boundaries) {
      if (is_wall(side.kind)) side.kind = mesh::BoundaryKind::farfield;
    }
  }
  return grid;
}

}  // namespace

TEST_CASE("still air stays still in a rotating frame, on a patched overset rotor") {
  const auto comm = mesh::Comm::world();
  const auto assemble = [&](const mesh::Grid& grid) {
    return assembly::assemble(comm, grid, {.narrow_fringes = true});
  };
  const auto made = geometry::generate({.name = "rotor",
                                        .cells = {32, 18, 6},
                                        .farfield = 6,
                                        .parameters = {{"half", 1}, {"aspect_ratio", 3}, {"twist", -10}}});
  const mesh::Grid patched = test::mixed(made.grid, 1, 1, &*made.surface, assemble);
  const mesh::Overset overset = assemble(patched);
  REQUIRE(overset.count(mesh::Status::orphan) == 0);
  REQUIRE(patched.level_count() > 1);
  REQUIRE(overset.count(mesh::Status::interpolated) > 0);
  const mesh::Grid grid = without_walls(patched);
  const mesh::Composite composite(grid, overset);
  flow::Operator equations(composite, spinning(GENERATE(Model::euler, Model::laminar)),
                           mesh::Partition(comm, composite));
  equations.set_state(flow::uniform_state(equations));
  CHECK(flow::residual_norm(equations) < 1e-11);
}

TEST_CASE("a uniform stream stays uniform about any axis, as the wind does in a steady turn") {
  mesh::Grid grid = without_walls(test::mixed(test::twisted(test::extruded(test::airfoil(16, 8), 4)), 2, 1));
  for (mesh::Boundary& side : grid.blocks[0].boundaries) side.kind = mesh::BoundaryKind::farfield;
  const mesh::Overset overset = mesh::nested_overset(grid);
  const mesh::Composite composite(grid, overset);
  const flow::Rotation rotation{GENERATE(0.1, -0.6), 2, normalized(Point{1, 2, 3}), {0.3, -1, 2}};
  flow::Operator equations(composite, {.mach = 0.4, .alpha = 7, .rotation = rotation},
                           mesh::Partition({}, composite));
  equations.set_state(flow::uniform_state(equations));
  CHECK(flow::residual_norm(equations) < 1e-11);
}

TEST_CASE("a patched periodic sector has the residual, the thrust and the torque of the whole") {
  const int dim = GENERATE(2, 3), count = GENERATE(2, 5);
  const Model model = GENERATE(Model::euler, Model::spalart_allmaras);
  CAPTURE(dim, count, int(model));
  const mesh::Grid sector = test::mixed(test::lobed_sector(dim, count), 3, count),
                   whole = unfolded(sector, count);
  const auto evaluate = [&](const mesh::Grid& grid) {
    const mesh::Overset overset = mesh::nested_overset(grid);
    const mesh::Composite composite(grid, overset);
    flow::Operator equations(composite, spinning(model), mesh::Partition({}, composite));
    equations.set_state(rough_states(equations, count));
    std::map<mesh::LevelCell, std::vector<double>> rows;
    for (const double* r = equations.residual().data(); const mesh::CellRef& cell : equations.cells()) {
      rows[composite.hierarchy().level_cell(cell)].assign(r, r + equations.width());
      r += equations.width();
    }
    return std::pair(rows, equations.forces());
  };
  const auto [rows, forces] = evaluate(sector);
  const auto [all_rows, all_forces] = evaluate(whole);
  double worst = 0;
  for (const auto& [cell, row] : rows) {
    for (std::size_t v = 0; v < row.size(); ++v)
      worst = std::max(worst, std::abs(row[v] - all_rows.at(cell)[v]));
  }
  CHECK(worst < 1e-9);
  CHECK(std::abs(forces.cq) > 1e-5);
  CHECK(forces.ct == within(1e-12).of(all_forces.ct));
  CHECK(forces.cq == within(1e-12).of(all_forces.cq));
}

TEST_CASE("a state is carried to finer cells across a periodic connection as within the whole") {
  constexpr int count = 3;
  const mesh::Grid coarse = test::mixed(test::lobed_sector(2, count), 2, 1), fine = test::mixed(coarse, 2, 2);
  const auto carried = [&](const mesh::Grid& from, const mesh::Grid& to) {
    const mesh::Overset overset = mesh::nested_overset(from);
    const mesh::Composite composite(from, overset);
    mesh::Field state(from, 4);
    for (int b = 0; b < from.blocks.size(); ++b) {
      for (const mesh::Index at : from.blocks[b].cells)
        std::copy_n(rough_state(composite.hierarchy(), {b, at}, count).begin(), 4, state.values({b, at}));
    }
    complete(composite, state);
    return transfer(composite, state, to);
  };
  const mesh::Field part = carried(coarse, fine),
                    all = carried(unfolded(coarse, count), unfolded(fine, count));
  double worst = 0;
  for (int b = 0; b < fine.blocks.size(); ++b) {
    for (std::size_t n = 0; n < part.blocks[b].size(); ++n)
      worst = std::max(worst, std::abs(part.blocks[b][n] - all.blocks[std::size_t(b) * count][n]));
  }
  CHECK(worst < 1e-13);
}

TEST_CASE("patches that follow a fitted wall keep the periodic faces matched") {
  const mesh::Grid roots = test::lobed_sector(GENERATE(2, 3), 3);
  const geometry::Surface surface(roots);
  const mesh::Grid grid = adapt::refine_uniformly(adapt::refine_uniformly(roots, &surface), &surface);
  const mesh::Block& block = grid.blocks[0];
  const mesh::Connection& link = block.connections[0];
  double worst = 0;
  for (const mesh::Index node : layer(block.nodes, link.face))
    worst = std::max(worst, norm((*link.period)(block.point(node)) - block.point(link.transform.node(node))));
  CHECK(worst < 1e-12);
}

TEST_CASE("in a rotating sector the tangent matches differences, and the adjoint is its transpose", "[mpi]") {
  const int dim = GENERATE(2, 3);
  const Model model = GENERATE(Model::euler, Model::spalart_allmaras);
  const auto comm = mesh::Comm::world();
  const mesh::Grid grid = test::mixed(test::lobed_sector(dim, 5), 2, 1);
  const mesh::Overset overset = mesh::nested_overset(grid);
  const mesh::Composite composite(grid, overset);
  flow::Operator equations(composite, spinning(model), mesh::Partition(comm, composite));
  const auto q = rough_states(equations, 1), direction = rough_states(equations, 1, 1),
             weights = rough_states(equations, 1, 2);
  const auto inner = [&](std::span<const double> a, std::span<const double> b) {
    return comm.sum(std::inner_product(a.begin(), a.end(), b.begin(), 0.0));
  };
  const auto weighted = [&](double step) {
    std::vector<double> moved = q;
    for (std::size_t n = 0; n < q.size(); ++n) moved[n] += step * direction[n];
    equations.set_state(moved);
    return inner(equations.residual(), weights);
  };
  const double difference = (weighted(1e-7) - weighted(-1e-7)) / 2e-7;
  weighted(0);
  const double forward = inner(equations.tangent(direction), weights);
  CHECK(forward == Approx(difference).epsilon(1e-6));
  CHECK(inner(equations.adjoint(weights), direction) == Approx(forward).epsilon(1e-11));
}

TEST_CASE("the ring correction solves exactly for what its splines can hold", "[mpi]") {
  const auto comm = mesh::Comm::world();
  const mesh::Grid grid = test::lobed_sector(3, 5);
  const mesh::Overset overset = mesh::nested_overset(grid);
  const mesh::Composite composite(grid, overset);
  const flow::Operator equations(composite, spinning(Model::euler), mesh::Partition(comm, composite));
  const flow::RingBasis basis(equations);
  std::vector<double> amplitudes(basis.size()), wanted(equations.size()), rhs = wanted, found = wanted;
  for (std::size_t n = 0; n < amplitudes.size(); ++n) amplitudes[n] = std::sin(1e3 * std::sin(double(n)));
  basis.expand(amplitudes, wanted);
  // It couples the variables of a cell, and differs from cell to cell.
  const auto matrix = [&](std::span<const double> x, std::span<double> out) {
    for (std::size_t n = 0; n < x.size(); ++n)
      out[n] = (3 + equations.cells()[n / 5].at[0]) * x[n] + x[n - n % 5 + (n + 1) % 5];
  };
  matrix(wanted, rhs);
  flow::RingCorrection rings(equations, matrix);
  rings.update();
  rings.apply([](auto, auto x) { std::ranges::fill(x, 0); }, rhs, found);
  std::ranges::transform(found, wanted, found.begin(), std::minus());
  CHECK(flow::norm(comm, found) < 1e-6 * flow::norm(comm, wanted));
}

TEST_CASE("flow between rotating cylinders comes to the exact one at second order") {
  // The inner cylinder, of radius 1, turns with the grid. The outer one, of radius 2, stands still.
  constexpr double mach = 0.02, reynolds = 20, angle = pi / 4;
  const flow::Settings settings{.mach = 0,
                                .model = Model::laminar,
                                .reynolds = reynolds,
                                .rotation = flow::Rotation{.tip_mach = mach, .still_walls = {"outer"}}};
  const auto errors = [&](int cells) {
    mesh::Grid grid{.dim = 2};
    mesh::Block& block = grid.blocks.emplace_back("gap", mesh::Index(cells, cells, 1), 2);
    for (const mesh::Index node : block.nodes)
      block.point(node) = mesh::rotated({1 + double(node[1]) / cells}, {0, 0, -angle * node[0] / cells});
    geometry::add_boundary(block, {1, false}, mesh::BoundaryKind::wall, "inner");
    geometry::add_boundary(block, {1, true}, mesh::BoundaryKind::wall, "outer");
    for (mesh::Boundary& wall : block.boundaries) wall.data.temperature = settings.temperature;
    test::make_periodic(block, 0, 0, {.rotation = {0, 0, -angle}});
    const mesh::Overset overset = mesh::nested_overset(grid);
    const flow::Solution solution = flow::solve({}, {grid, overset}, settings, {.flow_tolerance = 1e-8}, {});
    REQUIRE(solution.converged);
    double worst = 0;
    for (const mesh::Index at : block.cells) {
      const Point centre = cell_centre(block, 2, at);
      const Point exact = (4 / dot(centre, centre) - 1) / 3 * cross({0, 0, 1}, centre);
      worst = std::max(
          worst,
          norm(flow::velocity(solution.state.values({0, at}), 2) / flow::reference_speed(settings) - exact));
    }
    return std::pair(worst, std::abs(solution.loads.walls[0].forces.cq * reynolds * 3 / 16 - 1));
  };
  const auto coarse = errors(32), fine = errors(64);
  CAPTURE(coarse.first, coarse.second, fine.first, fine.second);
  CHECK(fine.first < 1e-3);
  CHECK(fine.second < 1e-3);
  CHECK(std::log2(coarse.first / fine.first) > 1.8);
  CHECK(std::log2(coarse.second / fine.second) > 1.8);
}

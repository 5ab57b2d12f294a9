#include <random>

#include <inlay/adapt/shape_gradient.hpp>
#include <inlay/geometry/blocks.hpp>
#include <inlay/geometry/catalogue.hpp>

#include "sectors.hpp"
#include "support/catch.hpp"
#include "support/grids.hpp"

using namespace inlay;
using flow::Model;
using flow::Objective;
using mesh::Point;

namespace {

/// A seeded wave, which leaves the planes z = 0 and z = 1 where they are.
struct Bump {
  Point waves, direction;
  double phase;

  Bump(int seed, int dim) {
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> any(-1, 1);
    for (int a = 0; a < dim; ++a) waves[a] = 4 * any(random), direction[a] = any(random);
    phase = 3 * any(random);
  }
  Point operator()(const Point& at) const {
    return std::sin(dot(waves, at) + phase) *
           Point{direction.x, direction.y, direction.z * at.z * (1 - at.z)};
  }
};

/// Compares every objective's gradient with central differences of solutions on warped grids.
void check_gradients(const mesh::Grid& grid, const flow::Settings& settings, const geometry::WallMotion& bump,
                     const std::vector<Objective>& objectives) {
  adapt::Problem problem{.comm = mesh::Comm::world(), .flow = settings};
  problem.controls.flow_tolerance = 1e-12;
  problem.controls.adjoint_tolerance = 1e-10;
  const adapt::Cycle cycle = adapt::solve_cycle(problem, grid, objectives);
  REQUIRE(cycle.summary.converged);
  const adapt::ShapeGradients shape = adapt::shape_gradients(problem, cycle);
  constexpr double step = 1e-5;
  const auto forces_at = [&](double size) {
    const auto motion = [&](const Point& at) { return at + size * bump(at); };
    const adapt::Cycle moved =
        adapt::solve_cycle(problem, adapt::warp_with_patches(grid, motion), {}, &cycle);
    REQUIRE(moved.summary.converged);
    return moved.summary.forces;
  };
  const flow::Forces more = forces_at(step), less = forces_at(-step);
  for (std::size_t n = 0; n < shape.objectives.size(); ++n) {
    double slope = 0;
    for (std::size_t node = 0; node < shape.nodes.size(); ++node)
      slope += dot(shape.gradients[n][node], bump(shape.nodes[node]));
    const double difference = (more.of(shape.objectives[n]) - less.of(shape.objectives[n])) / (2 * step);
    CAPTURE(n);
    constexpr double usual_slope = 0.01;  // A smaller one is what is left of parts that cancel.
    CHECK(slope == within(1e-4 * std::max(std::abs(difference), usual_slope)).of(difference));
  }
}

void check_gradients(const mesh::Grid& grid, const flow::Settings& settings, int seed) {
  check_gradients(grid, settings, Bump(seed, grid.dim),
                  {Objective::drag, Objective::lift, Objective::moment});
}

const flow::Settings inviscid{.mach = 0.6, .alpha = 3};
const flow::Settings turbulent{.mach = 0.3, .alpha = 3, .model = Model::spalart_allmaras, .reynolds = 1e5};

}  // namespace

TEST_CASE("shape gradients on a patched section match differences", "[mpi]") {
  flow::Settings settings = inviscid;
  settings.point_vortex = true;
  check_gradients(test::mixed(test::airfoil(32, 14, 5e-4), 2, 1), settings, 1);
  check_gradients(test::mixed(test::airfoil(32, 20, 2e-4), 1, 2), turbulent, 2);
}

TEST_CASE("shape gradients in 3D match differences") {
  check_gradients(test::mixed(test::twisted(test::extruded(test::airfoil(16, 8), 4)), 1, 3), inviscid, 3);
  check_gradients(test::twisted(test::extruded(test::airfoil(20, 14, 4e-4), 3)), turbulent, 4);
}

TEST_CASE("shape gradients on patched overset grids match differences") {
  const auto assemble = [](const mesh::Grid& grid) {
    return assembly::assemble({}, grid, {.wide_overlap = true});
  };
  const mesh::Grid roots = geometry::generate({.name = "flap", .cells = {96, 20}, .farfield = 5}).grid;
  check_gradients(test::mixed(roots, 1, 5, nullptr, assemble), {.mach = 0.3, .alpha = 1}, 5);
}

TEST_CASE("shape gradients pass through the zipper and the correction of overlapping walls", "[mpi]") {
  // A finer grid lies on a part of the upper side.
  mesh::Grid grid = test::airfoil(40, 28, 2e-4);
  const mesh::Block finer = test::airfoil(106, 56, 1e-4).blocks[0];
  mesh::Block& cover = grid.blocks.emplace_back("cover", mesh::Index(28, 40, 1), 2);
  for (const mesh::Index node : cover.nodes) cover.point(node) = finer.point(node + mesh::Index(62, 0, 0));
  for (const mesh::Face side : {mesh::Face{0, false}, {0, true}, {1, true}})
    geometry::add_boundary(cover, side, mesh::BoundaryKind::overset, "overset");
  geometry::add_boundary(cover, {1, false}, mesh::BoundaryKind::wall, "wall");
  const mesh::Overset overset = assembly::assemble({}, grid, {.wide_overlap = true});
  REQUIRE(!overset.stitches.empty());
  REQUIRE(std::ranges::any_of(overset.receivers, [](const auto& one) { return one.offset != Point{}; }));
  check_gradients(grid, turbulent, 6);
  check_gradients(test::mixed(grid, 1, 7, nullptr, [&](const mesh::Grid&) { return overset; }), turbulent, 7);
  if (mesh::Comm::world().size() == 1) check_gradients(test::twisted(test::extruded(grid, 2)), turbulent, 8);
}

TEST_CASE("the shape gradients of thrust and torque match differences, in a patched periodic sector",
          "[mpi]") {
  constexpr int count = 3;
  const auto bump = [](const Point& at) {
    const double wave = std::sin(count * std::atan2(at.y, at.x) + 2 * at.z);
    return wave * Point{at.x - 0.5 * at.y, at.y + 0.5 * at.x, at.z * (1 - at.z)};
  };
  flow::Settings settings{.mach = 0,
                          .model = Model::spalart_allmaras,
                          .reynolds = 300,
                          .rotation = flow::Rotation{.tip_mach = 0.3}};
  check_gradients(test::mixed(test::lobed_sector(2, count), 2, 1), settings, bump, {Objective::torque});
  check_gradients(test::mixed(test::lobed_sector(3, count), 1, 2), settings, bump,
                  {Objective::thrust, Objective::torque});
}

TEST_CASE("shape gradients of a section in a steady turn match differences") {
  flow::Settings settings = inviscid;
  settings.rotation = {.tip_mach = 0.01, .centre = {0.25}};
  check_gradients(test::mixed(test::airfoil(), 1, 9), settings, 9);
}

TEST_CASE("patches follow a rigid motion of the wall rigidly") {
  const mesh::Grid grid = test::mixed(test::airfoil(32, 20, 1e-5), 3, 1);
  const auto motion = [](const Point& at) { return geometry::rotated(at, {0, 0, 1.2}) + Point{3, -1}; };
  const mesh::Grid moved = adapt::warp_with_patches(grid, motion);
  double worst = 0;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const mesh::Index node : grid.blocks[b].nodes)
      worst = std::max(worst, norm(moved.blocks[b].point(node) - motion(grid.blocks[b].point(node))));
  }
  CHECK(worst < 1e-10);
}

#include <inlay/geometry/overset_cases.hpp>
#include <inlay/mesh/metrics.hpp>

#include "moving_cases.hpp"
#include "support/catch.hpp"

using namespace inlay;
using assembly::Centring;
using assembly::Cutter;
using mesh::Point;
using mesh::Status;
using test::Scene;

namespace {

/// How high each point of a sphere's patch is above its own wall, along its grid line.
Scene::Field heights(const Scene& scene, const assembly::PartAssembler& assembler, const mesh::Grid& grid) {
  Scene::Field field;
  for (int p = 0; p < assembler.part_count(); ++p) {
    const mesh::Block& block = grid.blocks[scene.grid_of(p)];
    auto& values = field.emplace_back();
    for (int n = 0; n < assembler.iblank(p).size(); ++n) {
      const bool at_nodes = scene.options.centring == Centring::node;
      const mesh::Index at = (at_nodes ? block.nodes : block.cells).index(scene.number(p, n));
      const mesh::Index foot{at[0], at[1], 0};
      values.push_back(norm(scene.motions[scene.grid_of(p)].back(assembler.position(p, n)) -
                            (at_nodes ? block.point(foot) : face_centre(block, 3, foot, {2, false}))));
    }
  }
  return field;
}

}  // namespace

TEST_CASE("parts with a first cell of 1e-6 pass a boundary layer between overlapping walls", "[mpi]") {
  const auto world = mesh::Comm::world();
  mesh::Grid grid;
  geometry::add_patched_sphere(grid, "sphere",
                               {.outer_radius = 2, .first_height = 1e-6, .around = 12, .normal = 40});
  geometry::add_background(grid, "far", {-2.4, -2.4, -2.4}, {2.4, 2.4, 2.4}, {32, 32, 32});
  Scene scene(world, assembly::to_unstructured(grid), {.centring = GENERATE(Centring::node, Centring::cell)},
              3);
  CAPTURE(scene.options.centring);
  scene.motions[0] = scene.motions[1] = assembly::Rigid::turn(20, {1, 2, 3}, {}, {0.01, 0.02, 0});
  auto assembler = scene.assemble();
  CHECK(scene.faults(assembler) == "");
  CHECK(assembler.wetted_area() == Approx(M_PI).epsilon(0.005));

  // The walls move under the thin cells, so new weights need new heights.
  for (auto& share : scene.shares) {
    for (Point& point : share.zone.points) point = 1.001 * point;
  }
  for (int g = 0; g < 3; ++g) {
    assembler.deform(g);
    for (Point& point : grid.blocks[g].points) point = 1.001 * point;
  }
  assembler.update(assembly::Update::weights);
  const Scene::Field own = heights(scene, assembler, grid);
  Scene::Field taken = own;
  assembler.interpolate(Scene::views(taken));
  double worst = 0;
  std::int64_t near_wall = 0;
  for (int p = 0; p < own.size(); ++p) {
    for (int n = 0; n < own[p].size() && scene.grid_of(p) < 2; ++n) {
      if (assembler.iblank(p)[n] != Status::interpolated || own[p][n] > 0.1) continue;
      worst = std::max(worst, std::abs(taken[p][n] - own[p][n]) / std::max(own[p][n], 1e-7));
      ++near_wall;
    }
  }
  CHECK(world.sum(near_wall) > 1000);
  CHECK(worst < 0.11);  // The correction ends where the gap is a tenth of the height.
}

TEST_CASE("parts with overlapping walls are valid with each cutter, and their walls count once") {
  const auto zones = assembly::to_unstructured(geometry::cylinders_with_protrusion(32));
  const Scene scene({}, zones,
                    {.centring = GENERATE(Centring::node, Centring::cell),
                     .cutter = GENERATE(Cutter::automatic, Cutter::implicit, Cutter::xray, Cutter::flood)},
                    2);
  CAPTURE(scene.options.centring, scene.options.cutter);
  const auto assembler = scene.assemble();
  CHECK(scene.faults(assembler) == "");
  CHECK(assembler.wetted_area() == Approx(geometry::cylinders_with_protrusion_perimeter()).epsilon(0.002));
}

TEST_CASE("no stencil reaches across a body that is thinner than the cells") {
  // A flat ellipse in a Cartesian grid, whose stencils are squares: no line within one may cross the
  // ellipse's long axis.
  mesh::Grid grid{.dim = 2};
  geometry::add_cylinder(grid, "plate",
                         {.outer_radius = 2, .first_height = 0.01, .around = 32, .normal = 40});
  for (Point& point : grid.blocks[0].points) point.y *= 1 - 0.99 * 0.25 / dot(point, point);
  constexpr int cells = 60;
  geometry::add_background(grid, "far", {-3, -3}, {3, 3}, {cells, cells});
  const assembly::PartOptions options{.centring = GENERATE(Centring::node, Centring::cell),
                                      .layers = GENERATE(1, 2),
                                      .cutter = Cutter::flood};
  Scene scene({}, assembly::to_unstructured(grid), options, 1);
  auto assembler = scene.assemble();
  const int side = cells + (options.centring == Centring::node ? 1 : 0), reach = options.layers;
  for (int n = 0; n < 8; ++n) {
    CAPTURE(n, options.centring, options.layers);
    const auto motion = scene.motions[0] =
        assembly::Rigid::turn(13.0 * n, {0, 0, 1}, {}, {0.017 * n, 0.003 + 0.029 * n});
    assembler.move(0, motion);
    assembler.update();
    CHECK(scene.faults(assembler) == "");
    const std::vector<Status> status = scene.iblank(assembler)[1];
    const auto place = [&](const mesh::Index& at) {
      const double start = side == cells ? -2.95 : -3;
      return motion.back({start + 0.1 * at[0], start + 0.1 * at[1]});
    };
    int crossings = 0;
    for (const mesh::Index at : mesh::Box{{}, {side, side, 1}}) {
      if (status[at[0] + side * at[1]] != Status::compute) continue;
      for (const mesh::Index step : mesh::Box{{-reach, -reach, 0}, {reach + 1, reach + 1, 1}}) {
        const Point a = place(at), b = place(at + step);
        crossings += a.y * b.y < 0 && std::abs(a.x + (b.x - a.x) * a.y / (a.y - b.y)) < 0.5 ? 1 : 0;
      }
    }
    CHECK(crossings == 0);
  }
}

TEST_CASE("cell values are never far extrapolated from thin cells on a curved wall") {
  // Some centres of the background lie between the wall and the chords of the first cells' centres.
  mesh::Grid grid{.dim = 2};
  geometry::add_cylinder(grid, "body", {.outer_radius = 2, .first_height = 1e-6, .around = 6, .normal = 60});
  geometry::add_background(grid, "far", {-3, -3}, {3, 3}, {80, 80});
  Scene scene({}, assembly::to_unstructured(grid), {.centring = Centring::cell, .cutter = Cutter::flood}, 1);
  auto assembler = scene.assemble();
  int corrected = 0;
  for (int n = 0; n < 40; ++n) {
    assembler.move(
        0, scene.motions[0] = assembly::Rigid::turn(7.0 * n, {0, 0, 1}, {}, {0.0031 * n, 0.0017 * n}));
    assembler.update();
    CHECK(scene.faults(assembler) == "");
    for (int cell = 0; cell < 80 * 80; ++cell) {
      const double moved = norm(assembler.wall_correction(1, cell));
      corrected += moved > 0 ? 1 : 0;
      if (moved > 0) CHECK(moved < 0.5 * (1 - std::cos(M_PI / 12)));
    }
  }
  CHECK(corrected > 0);
}

TEST_CASE("the shares of parts' overlapping walls make one closed surface", "[mpi]") {
  const auto world = mesh::Comm::world();
  const bool flat = GENERATE(true, false);
  const mesh::Grid grid = flat ? geometry::cylinders_with_protrusion(32) : geometry::patched_sphere(14);
  Scene scene(world, assembly::to_unstructured(grid), {.centring = GENERATE(Centring::node, Centring::cell)},
              2);
  CAPTURE(flat, scene.options.centring);
  std::ranges::fill(scene.motions, assembly::Rigid::turn(20, {0, 0, 1}, {}, {0.3, 0.2, 0}));
  const auto assembler = scene.assemble();
  std::array<double, 8> sums{};
  for (int p = 0; p < assembler.part_count(); ++p) {
    for (const auto& [area, moment, wetted] : assembler.wall_shares(p)) {
      const std::array own{area.x,   area.y,   area.z, moment.x,
                           moment.y, moment.z, wetted, wetted == 0 ? 1.0 : 0};
      std::ranges::transform(sums, own, sums.begin(), std::plus());
    }
  }
  world.sum(sums);
  const auto [x, y, z, roll, pitch, yaw, wetted, dropped] = sums;
  CHECK(norm(Point{x, y, z}) < 1e-12);
  CHECK(norm(Point{roll, pitch, yaw}) < 1e-4);  // A warped face acts at its centre.
  CHECK(wetted ==
        Approx(flat ? geometry::cylinders_with_protrusion_perimeter() : M_PI).epsilon(flat ? 0.002 : 0.005));
  CHECK(wetted == Approx(assembler.wetted_area()).epsilon(1e-12));
  CHECK(dropped > 0);
}

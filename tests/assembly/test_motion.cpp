#include <random>

#include <inlay/geometry/overset_cases.hpp>
#include <inlay/geometry/wing_grid.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

#include "blocks/dual_walk.hpp"
#include "moving_cases.hpp"
#include "support/catch.hpp"
#include "xray_gap.hpp"

using namespace inlay;
using assembly::Assembler;
using assembly::Centring;
using assembly::Cutter;
using assembly::Rigid;
using assembly::Update;
using mesh::Point;
using mesh::Status;

namespace {

mesh::Grid cylinder() {
  mesh::Grid grid{.dim = 2};
  geometry::add_cylinder(grid, "body", {.first_height = 0.004, .around = 24, .normal = 30});
  geometry::add_background(grid, "far", {-5, -5}, {5, 5}, {90, 90});
  return grid;
}

}  // namespace

TEST_CASE("a quarter turn about z takes x to y, about its centre") {
  const Rigid motion = Rigid::turn(90, {0, 0, 2}, {1, 0, 0}, {0, 0, 5});
  CHECK(norm(motion({2, 0, 0}) - Point{1, 1, 5}) < 1e-15);
  CHECK(norm(motion.back({1, 1, 5}) - Point{2, 0, 0}) < 1e-15);
  CHECK_THROWS_AS(require_rigid(motion, 2), InputError);
  CHECK_THROWS_AS(require_rigid(Rigid{{Point{2, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}}}, 3), InputError);
}

TEST_CASE("a walk ends with the same bits from whichever side it enters a cell beside a wall") {
  const mesh::Grid grid = test::MovingCase::flap().grid;
  const mesh::Block& block = grid.blocks[0];
  const assembly::Topology topology(grid);
  std::mt19937 random(1);
  std::uniform_real_distribution<double> along(0.05, 0.95), above(0.0001, 0.01);
  int different = 0;
  for (int n = 0; n < 2000; ++n) {
    const int i = 1 + n % (block.cells.hi[0] - 1);
    std::array<Point, 8> centres;
    for (int c = 0; c < 4; ++c)
      centres[c] = cell_centre(block, 2, mesh::Index(i - 1, 0, 0) + mesh::corner(c));
    const Point point = mesh::Multilinear(centres, 2).position({along(random), above(random), 0});
    const auto from = [&](int j) {
      return assembly::DualWalk(topology, 1e-7)
          .find(point, 0, {i, j, 0})
          .value_or(assembly::Location{})
          .fraction;
    };
    REQUIRE(from(1).y > 0);
    different += from(0) != from(1);
  }
  CHECK(different == 0);
}

TEST_CASE("a turning flap is valid and as from scratch at each step, with each cutter", "[mpi]") {
  const auto flap = test::MovingCase::flap();
  const auto world = mesh::Comm::world();
  for (const Cutter cutter : {Cutter::implicit, Cutter::xray, Cutter::flood}) {
    CAPTURE(cutter);
    CHECK(test::move_structured(world, flap, cutter, 3, 1).faults == "");
    for (const Centring centring : {Centring::node, Centring::cell}) {
      CAPTURE(centring);
      const assembly::PartOptions options{.centring = centring, .cutter = cutter};
      const auto outcome = test::move_parts(world, flap, options, 2, 2);
      CHECK(outcome.faults == "");
      if (world.size() > 1) CHECK(outcome.checksum == test::move_parts({}, flap, options, 2, 3).checksum);
    }
  }
}

TEST_CASE("a dropped store is valid and as from scratch") {
  const auto store = test::MovingCase::store();
  CHECK(test::move_structured({}, store, Cutter::automatic, 2, 2).faults == "");
  CHECK(test::move_parts({}, store, {}, 1, 2).faults == "");
}

TEST_CASE("a store at rest under its wing leaves parts no orphan in the gap") {
  const test::Scene scene({}, assembly::to_unstructured(test::MovingCase::store().grid),
                          {.centring = GENERATE(Centring::node, Centring::cell)}, 1);
  CHECK(scene.faults(scene.assemble()) == "");
}

TEST_CASE("a frozen update keeps the weights, and a weights update keeps the donors and linear fields") {
  Assembler assembler({}, cylinder());
  const mesh::Overset before = assembler.overset();
  assembler.move("body", Rigid::turn(0.3, {0, 0, 1}, {}, {0.004, 0.002}));
  CHECK(test::same(assembler.update(Update::frozen), before));
  CHECK_THAT(test::faults(assembler.grid(), assembler.overset()), Contains("inexact"));
  CHECK(assembler.update(Update::weights).status == before.status);
  CHECK(test::faults(assembler.grid(), assembler.overset()) == "");
  CHECK_THROWS_WITH(assembler.move("wing", {}), Contains("no zone \"wing\""));
}

TEST_CASE("a deformed block assembles as from scratch") {
  Assembler assembler({}, cylinder());
  auto points = assembler.grid().blocks[0].points;
  for (Point& point : points) point = {1.3 * point.x + 0.1 * point.y * point.y, 0.9 * point.y};
  assembler.deform(0, points);
  CHECK(test::same(assembler.update(), assembly::assemble({}, assembler.grid())));
  CHECK(test::faults(assembler.grid(), assembler.overset()) == "");
}

TEST_CASE("every uncovered cell is reported, and filled from cells that held a state") {
  for (const double step : {0.4, 2.5}) {
    Assembler assembler({}, cylinder());
    const auto before = assembler.overset().status;
    assembler.move("body", {.shift = {step, 0}});
    const auto& now = assembler.update().status;
    const mesh::Grid& grid = assembler.grid();
    const auto exact = [&](const mesh::CellRef& c) {
      return test::Scene::linear(cell_centre(grid.blocks[c.block], 2, c.at));
    };
    mesh::Field field(grid, 2, NAN);
    int uncovered = 0;
    for (const int b : {0, 1}) {
      for (const mesh::Index at : grid.blocks[b].cells) {
        const bool held = before[{b, at}] == Status::compute || before[{b, at}] == Status::interpolated;
        if (held) std::ranges::copy(std::array{exact({b, at}), 7.0}, field.values({b, at}));
        uncovered += !held && now[{b, at}] == Status::compute ? 1 : 0;
      }
    }
    REQUIRE(uncovered > 0);
    REQUIRE(assembler.uncovered().size() == uncovered);
    assembler.fill(field);
    for (const auto& entry : assembler.uncovered()) {
      REQUIRE(field.values(entry.cell)[1] == Approx(7));
      if (entry.interpolated) REQUIRE(std::abs(field[entry.cell] - exact(entry.cell)) < 1e-11);
    }
  }
}

TEST_CASE("in a gap of 0.1%, adaptive X-rays see what a fine map sees, in a fifth of its memory") {
  mesh::Grid grid{.dim = 2};
  const Point normal{0.6, 0.8};
  geometry::add_cylinder(grid, "a", {.around = 128, .normal = 4});
  geometry::add_cylinder(grid, "b", {.centre = 1.001 * normal, .around = 128, .normal = 4});
  const test::GapViews views(grid, 0.5 * normal, normal, 0.001);
  CHECK(views.wrong == 0);
  CHECK(views.unlike_fine == 0);
  CHECK(views.coarse_unlike_fine > views.points / 10);
  CHECK(5 * views.adaptive_bytes <= views.fine_bytes);
}

TEST_CASE("an open wing root is closed with no input") {
  const mesh::Grid wing = geometry::wing_grid({}, {{32, 4, 5}, 6});
  auto components = test::components_of(wing);
  REQUIRE(components.size() == 1);
  CHECK(components[0].body.caps() == 1);
  CHECK(components[0].body.watertight());
  take_xrays(components);
  const auto truth = test::inside_walls(wing, [](int) { return true; });
  int inside = 0, wrong = 0;
  for (const mesh::Index at : mesh::Box{{0, -6, -2}, {30, 7, 20}}) {
    const Point point{0.0513 * at[0], 0.0107 * at[1] + 0.001, 0.083 * at[2] + 1e-9};
    inside += truth(point) ? 1 : 0;
    wrong += truth(point) != components[0].contains(point, 1) ? 1 : 0;
  }
  CHECK(inside > 1000);
  CHECK(wrong < inside / 100);  // The two split their warped faces differently.
  CHECK(components[0].contains({0.3, 0, 0}, 1));
  CHECK_FALSE(components[0].contains({0.3, 0, -0.01}, 1));
}

TEST_CASE("each cutter copes with walls that overlap") {
  const mesh::Grid grid = geometry::cylinders_with_protrusion();
  CHECK(test::components_of(grid).size() == 2);
  const auto inside = [](const Point& p) {
    return norm(p - Point{-0.75, 0}) < 0.499 || norm(p - Point{0.75, 0.2}) < 0.499;
  };
  for (const Cutter cutter : {Cutter::xray, Cutter::flood}) {
    CAPTURE(cutter);
    const auto overset = assembly::assemble({}, grid, {.cutter = cutter});
    CHECK(test::faults(grid, overset, {inside}) == "");
  }
  const test::Scene scene({}, assembly::to_unstructured(grid), {.centring = Centring::cell}, 2);
  CHECK(scene.faults(scene.assemble(), [&](int, const Point& p) { return inside(p); }) == "");
}

TEST_CASE("walls that come to overlap, and part again, assemble as from scratch") {
  const mesh::Grid grid = geometry::cylinders_with_protrusion();
  const int bump =
      int(std::ranges::find(grid.blocks, "protrusion", &mesh::Block::name) - grid.blocks.begin());
  REQUIRE(bump < grid.blocks.size());
  const Rigid away{.shift = {0, 1.3}};
  Assembler structured({}, grid, {.cutter = Cutter::xray});
  test::Scene scene({}, assembly::to_unstructured(grid), {}, 1);
  scene.motions[bump] = away;
  auto parts = scene.assemble();
  for (const Rigid& motion : {Rigid{}, away, Rigid{}}) {
    structured.move("protrusion", motion);
    structured.update();
    CHECK(test::same(structured.overset(),
                     assembly::assemble({}, structured.grid(), {.cutter = Cutter::xray})));
    parts.move(bump, scene.motions[bump] = motion);
    parts.update();
    CHECK(test::same(parts, scene.assemble()));
  }
  CHECK(scene.faults(parts) == "");
}

#include <inlay/assembly/inlay.h>
#include <inlay/geometry/overset_cases.hpp>
#include <inlay/mesh/error.hpp>

#include "moving_cases.hpp"
#include "placements.hpp"
#include "support/catch.hpp"

using namespace inlay;
using assembly::Centring;
using assembly::PartAssembler;
using assembly::Rigid;
using mesh::Point;
using mesh::Shape;
using mesh::Status;
using test::Scene;

namespace {

/// Noise from -1 to 1.
double noise(double seed) { return std::sin(1e4 * std::sin(seed + 1)); }

/// Splits the cells of a box, and the faces of its boundary, into that shape.
void split(mesh::Unstructured& zone, Shape shape) {
  using Table = std::vector<int>;
  const std::map<Shape, Table> tables{
      {Shape::triangle, {0, 1, 2, 0, 2, 3}},
      {Shape::tetrahedron, {0, 1, 2, 6, 0, 2, 3, 6, 0, 3, 7, 6, 0, 7, 4, 6, 0, 4, 5, 6, 0, 5, 1, 6}},
      {Shape::prism, {0, 1, 2, 4, 5, 6, 0, 2, 3, 4, 6, 7}},
      {Shape::pyramid,
       {0, 3, 7, 4, 8, 1, 5, 6, 2, 8, 0, 4, 5, 1, 8, 2, 6, 7, 3, 8, 0, 1, 2, 3, 8, 4, 7, 6, 5, 8}}};
  if (!tables.contains(shape)) return;
  const mesh::Elements boxes = std::exchange(zone.cells[0], {shape});
  for (auto first = boxes.nodes.begin(); first != boxes.nodes.end(); first += 1 << zone.dim) {
    Table nodes(first, first + (1 << zone.dim));
    if (shape == Shape::pyramid) {
      Point centre;
      for (const int node : nodes) centre += zone.points[node] / 8;
      nodes.push_back(int(zone.points.size()));
      zone.points.push_back(centre);
    }
    for (const int n : tables.at(shape)) zone.cells[0].nodes.push_back(nodes[n]);
  }
  for (int side = 0; side < 6 && zone.dim == 3; ++side) {
    if (shape == Shape::pyramid || (shape == Shape::prism && side < 4)) continue;
    const Table quads = std::exchange(zone.boundaries[side].elements, {Shape::triangle}).nodes;
    for (auto quad = quads.begin(); quad != quads.end(); quad += 4) {
      const auto lowest = std::min_element(quad, quad + 4) - quad;
      for (const int n : {0, 1, 2, 0, 2, 3})
        zone.boundaries[side].elements.nodes.push_back(quad[(lowest + n) % 4]);
    }
  }
}

/// A fine box in a coarse one, both of warped cells of that shape.
std::vector<mesh::Unstructured> warped_boxes(Shape shape) {
  mesh::Grid grid{.dim = facts(shape).dim};
  geometry::add_background(grid, "fine", {-1, -1, -1}, {1, 1, 1}, {12, 12, 12});
  for (auto& boundary : grid.blocks[0].boundaries) boundary.kind = mesh::BoundaryKind::overset;
  geometry::add_background(grid, "coarse", {-1.5, -1.5, -1.5}, {1.5, 1.5, 1.5}, {15, 15, 15});
  auto zones = assembly::to_unstructured(grid);
  for (auto& zone : zones) {
    for (int n = 0; Point & point : zone.points) {
      for (int a = 0; a < grid.dim; ++a) point[a] += 0.025 * noise(++n);
    }
    split(zone, shape);
  }
  return zones;
}

std::vector<mesh::Unstructured> cylinder() {
  mesh::Grid grid{.dim = 2};
  geometry::add_cylinder(grid, "body", {.first_height = 0.004, .around = 24, .normal = 30});
  geometry::add_background(grid, "far", {-5, -5}, {5, 5}, {100, 100});
  return assembly::to_unstructured(grid);
}

double product(const mesh::Comm& comm, const Scene::Field& a, const Scene::Field& b) {
  double sum = 0;
  for (int p = 0; p < a.size(); ++p) sum += std::inner_product(a[p].begin(), a[p].end(), b[p].begin(), 0.0);
  return comm.sum(sum);
}

}  // namespace

TEST_CASE("warped elements of every shape interpolate linear fields, on any partition", "[mpi]") {
  const auto world = mesh::Comm::world();
  for (int shape = int(Shape::triangle); shape <= int(Shape::hexahedron); ++shape) {
    for (const Centring centring : {Centring::node, Centring::cell}) {
      CAPTURE(shape, centring);
      const assembly::PartOptions options{.centring = centring, .layers = 1};
      const Scene scene(world, warped_boxes(Shape(shape)), options, 4), whole({}, scene.zones, options, 1);
      const auto assembler = scene.assemble();
      CHECK(scene.faults(assembler) == "");
      CHECK(assembler.count(Status::blanked) > 0);
      CHECK((scene.iblank(assembler) == whole.iblank(whole.assemble())));
    }
  }
}

TEST_CASE("the exchange between parts and its transpose pass the dot-product test", "[mpi]") {
  const auto world = mesh::Comm::world();
  for (const Centring centring : {Centring::node, Centring::cell}) {
    const Scene scene(world, cylinder(), {.centring = centring}, 5);
    const auto assembler = scene.assemble();
    Scene::Field u, v;
    for (int p = 0, seed = 1000 * world.rank(); p < assembler.part_count(); ++p) {
      for (auto* field : {&u, &v})
        std::ranges::generate(field->emplace_back(3 * assembler.iblank(p).size()),
                              [&] { return noise(++seed); });
    }
    auto forward = u, backward = v;
    assembler.interpolate(Scene::views(forward), 3);
    assembler.transpose(Scene::views(backward), 3);
    CHECK(product(world, forward, v) == Approx(product(world, u, backward)).epsilon(1e-12));
    CHECK(product(world, forward, v) != Approx(product(world, u, v)));
  }
}

TEST_CASE("structured and Cartesian parts assemble as the same cells do unstructured", "[mpi]") {
  const auto world = mesh::Comm::world();
  mesh::Grid grid{.dim = 2};
  geometry::add_cylinder(grid, "body", {.first_height = 0.004, .around = 24, .normal = 30});
  const auto& points = grid.blocks[0].points;
  std::vector<assembly::Part> parts;
  if (world.rank() == 0) {
    parts.push_back({.node_counts = {97, 31}, .coordinates = {&points[0].x, &points[0].y, nullptr, 3}});
    parts[0].boundaries = {{.side = mesh::Face{1, false}},
                           {.kind = mesh::BoundaryKind::overset, .side = mesh::Face{1, true}}};
  }
  for (int strip = world.rank(); strip < 4; strip += world.size())
    parts.push_back(
        {.grid = 1, .node_counts = {26, 101}, .origin = {-5 + 2.5 * strip, -5}, .spacing = {0.1, 0.1}});
  const Rigid motion = Rigid::turn(11, {0, 0, 1}, {}, {0.013, 0.021});
  for (const Centring centring : {Centring::node, Centring::cell}) {
    const PartAssembler mixed(world, parts, {.dim = 2, .centring = centring}, {motion});
    Scene scene({}, cylinder(), {.centring = centring}, 1);
    scene.motions[0] = motion;
    const auto reference = scene.assemble();
    for (const Status status : {Status::compute, Status::interpolated, Status::flooded, Status::orphan})
      CHECK(mixed.count(status) == reference.count(status));
  }
}

TEST_CASE("parts follow deformation and small moves, and their uncovered points are filled", "[mpi]") {
  const auto world = mesh::Comm::world();
  for (const Centring centring : {Centring::node, Centring::cell}) {
    Scene scene(world, cylinder(), {.centring = centring}, 3);
    auto assembler = scene.assemble();
    assembler.move(0, scene.motions[0] = Rigid::turn(0.2, {0, 0, 1}, {}, {0.003, 0}));
    assembler.update(assembly::Update::weights);
    CHECK(scene.faults(assembler) == "");

    for (auto& share : scene.shares) {
      for (Point& point : share.zone.points) point.x *= share.zone.name == "body" ? 1.2 : 1;
    }
    assembler.deform(0);
    assembler.update();
    CHECK(test::same(assembler, scene.assemble()));

    for (const double shift : {0.4, 2.9}) {
      assembler.move(0, scene.motions[0] = {.shift = {shift, 0}});
      Scene::Field field;
      for (int p = 0; p < assembler.part_count(); ++p) {
        auto& values = field.emplace_back();
        for (const Status status : assembler.iblank(p))
          values.push_back(std::abs(int(status)) == 1 ? 7 : NAN);
      }
      assembler.update();
      CHECK(world.any(!assembler.uncovered().empty()));
      assembler.fill(Scene::views(field));
      assembler.interpolate(Scene::views(field));
      int unfilled = 0;
      for (int p = 0; p < field.size(); ++p) {
        for (int n = 0; n < field[p].size(); ++n)
          unfilled += std::abs(int(assembler.iblank(p)[n])) == 1 && field[p][n] != Approx(7);
      }
      CHECK(unfilled == 0);
    }
  }
}

TEST_CASE("a fault in one rank's part is raised on all, and orphans are reported", "[mpi]") {
  const auto world = mesh::Comm::world();
  Scene scene(world, cylinder(), {}, world.size());
  scene.motions[0].shift.x = 4.2;
  CHECK_THAT(scene.assemble().describe_orphans(), Contains("orphan points, first at"));
  if (world.rank() == 0) scene.shares[0].zone.points[0].x = NAN;
  CHECK_THROWS_WITH(scene.assemble(), Contains("Part 0 of rank 0") && Contains("not finite"));
  if (world.rank() == 0) scene.shares[0].zone.cells[0].nodes[0] = -1;
  CHECK_THROWS_WITH(scene.assemble(), Contains("names node -1"));
}

TEST_CASE("the C interface returns a code and a message for each kind of fault") {
  inlay_assembler* assembler = nullptr;
  CHECK(inlay_create(INLAY_ALONE, 4, INLAY_NODES, 1, INLAY_AUTOMATIC, &assembler) == INLAY_BAD_INPUT);
  CHECK_THAT(inlay_message(), Contains("inlay_create: `dim` is 4"));
  CHECK(inlay_update(nullptr, INLAY_FULL) == INLAY_BAD_INPUT);
  REQUIRE(inlay_create(INLAY_ALONE, 2, INLAY_NODES, 1, INLAY_AUTOMATIC, &assembler) == INLAY_OK);
  CHECK(inlay_add_side(assembler, INLAY_OVERSET, 0, INLAY_IMIN) == INLAY_BAD_INPUT);
  const int counts[] = {9, 9};
  const double origin[] = {0, 0}, coarse[] = {1, 1}, fine[] = {0.5, 0.5};
  CHECK(inlay_add_cartesian(assembler, 0, counts, origin, coarse) == INLAY_OK);
  CHECK(inlay_add_side(assembler, INLAY_WALL, 0, INLAY_JMIN) == INLAY_OK);
  CHECK(inlay_add_cartesian(assembler, 1, counts, origin, fine) == INLAY_OK);
  CHECK(inlay_add_side(assembler, INLAY_OVERSET, 0, INLAY_IMAX) == INLAY_OK);
  CHECK(inlay_add_side(assembler, INLAY_WALL, 0, INLAY_JMIN) == INLAY_OK);
  CHECK(inlay_update(assembler, INLAY_FULL) == INLAY_OK);
  double area = 0;
  CHECK(inlay_wetted_area(assembler, &area) == INLAY_OK);
  CHECK(area == Approx(8));
  std::array<double, 56> shares{};
  std::int64_t faces = 0;
  CHECK(inlay_wall_shares(assembler, 2, 8, shares.data(), &faces) == INLAY_BAD_INPUT);
  CHECK(inlay_wall_shares(assembler, 1, 8, shares.data(), &faces) == INLAY_OK);
  CHECK(faces == 8);
  CHECK(std::vector(shares.begin(), shares.begin() + 7) ==
        std::vector<double>{0, -0.5, 0, 0, 0, -0.125, 0.5});
  std::vector moves(243, 1.0);
  CHECK(inlay_wall_corrections(assembler, 1, 80, moves.data()) == INLAY_BAD_INPUT);
  CHECK(inlay_wall_corrections(assembler, 1, 81, moves.data()) == INLAY_OK);
  CHECK(moves == std::vector(243, 0.0));
  std::int64_t terms = 0;
  std::array<int, 5> places{};
  double weight = 0;
  CHECK(inlay_donors(assembler, 1, places.data(), &weight, &terms) == INLAY_OK);
  CHECK(terms >= 4 * 9);
  CHECK(places[0] != places[3]);
  CHECK(inlay_interpolate(assembler, nullptr, 1) == INLAY_BAD_INPUT);
  CHECK(inlay_add_cartesian(assembler, 2, counts, origin, fine) == INLAY_BAD_INPUT);
  inlay_destroy(assembler);

  REQUIRE(inlay_create(INLAY_ALONE, 2, INLAY_NODES, 1, INLAY_AUTOMATIC, &assembler) == INLAY_OK);
  CHECK(inlay_add_cartesian(assembler, 0, counts, origin, fine) == INLAY_OK);
  CHECK(inlay_add_side(assembler, INLAY_OVERSET, 0, INLAY_IMAX) == INLAY_OK);
  CHECK(inlay_update(assembler, INLAY_FULL) == INLAY_ORPHANS);
  CHECK_THAT(inlay_message(), Contains("9 orphan points"));
  inlay_destroy(assembler);
}

TEST_CASE("seeded placements of cylinders are valid as parts, with each cutter") {
  for (int seed = 0; seed < 16; ++seed) {
    const test::Placement placed = test::placement(seed, 2, 32);
    for (const Centring centring : {Centring::node, Centring::cell}) {
      CAPTURE(seed, centring);
      const Scene scene({}, assembly::to_unstructured(placed.grid),
                        {.centring = centring, .cutter = assembly::Cutter(seed % 4)}, 1 + seed % 3);
      const auto assembler = scene.assemble();
      CHECK(scene.faults(assembler, [&](int, const Point& p) { return placed.truth.inside(p); }) == "");
      CHECK(assembler.wetted_area() == Approx(placed.area).epsilon(0.001));
    }
  }
}

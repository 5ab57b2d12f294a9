#include <numbers>

#include <inlay/geometry/catalogue.hpp>
#include <inlay/geometry/wing_grid.hpp>
#include <inlay/io/airfoil_file.hpp>
#include <inlay/io/grid_file.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

#include "generators/conformal_map.hpp"
#include "generators/section_system.hpp"
#include "support/catch.hpp"
#include "support/shared.hpp"
#include "surface/spline.hpp"

using namespace inlay;
using namespace inlay::geometry;
using namespace inlay::mesh;

namespace {

constexpr double pi = std::numbers::pi;

std::vector<Point> points_of(const Section& section, int per_side) {
  std::vector<Point> points;
  for (int i = per_side; i >= -per_side; --i) points.push_back(section.at(std::sin(pi / 2 * i / per_side)));
  return points;
}

/// A NACA 0012 whose trailing edge is open by `gap`.
std::vector<Point> open_points(double gap) {
  std::vector<Point> points = points_of(naca_section("0012"), 40);
  for (int i = 0; Point & point : points) point.y += (i++ < 40 ? 0.5 : -0.5) * gap * point.x;
  return points;
}

double largest_skew_degrees(const Block& block) {
  double largest = 0;
  for (const Index cell : block.cells) {
    const auto across = [&](int axis) {
      return face_centre(block, 2, cell, {axis, true}) - face_centre(block, 2, cell, {axis, false});
    };
    largest = std::max(largest, std::abs(angle_between(across(0), across(1)) * 180 / pi - 90));
  }
  return largest;
}

/// Calls `visit(block, cell, face)` for each wall face.
template <class Visit>
void for_walls(const Grid& grid, const Visit& visit) {
  for (const Block& block : grid.blocks) {
    for (const Boundary& boundary : block.boundaries) {
      if (!is_wall(boundary.kind)) continue;
      for (const Index cell : boundary.cells) visit(block, cell, boundary.face);
    }
  }
}

/// What the walls enclose, by the divergence theorem.
double body_volume(const Grid& grid) {
  double volume = 0;
  for_walls(grid, [&](const Block& block, const Index& cell, Face face) {
    volume -= face_area(block, grid.dim, cell, face).y * face_centre(block, grid.dim, cell, face).y;
  });
  return volume;
}

/// The integral of the closed NACA 0012's thickness.
constexpr double naca0012_area = 1.2 * (0.2969 * 2 / 3 - 0.1260 / 2 - 0.3516 / 3 + 0.2843 / 4 - 0.1036 / 5);

}  // namespace

TEST_CASE("named sections have their published ordinates") {
  CHECK(naca_section("0012").at(std::sqrt(0.3)).y == within(1e-5).of(0.06001));
  const Section cambered = *named_section("NACA 2412");
  CHECK((cambered.at(std::sqrt(0.4)) + cambered.at(-std::sqrt(0.4))).y / 2 == Approx(0.02));
  CHECK(cambered.at(1) == cambered.at(-1));
  const Section extended = vassberg_jameson_section();
  CHECK(extended.at(std::sqrt(1 / extended.chord())).y == within(1e-9).of(0.00126));
  CHECK(norm(nasa_naca0012_section().at(0.6) - extended.at(0.6) / extended.chord()) < 1e-8);
  CHECK_FALSE(named_section("naca0012.dat"));
  CHECK_THROWS_AS(naca_section("2012"), InputError);
  CHECK_THROWS_AS(naca_section("0000"), InputError);
}

TEST_CASE("the numerical conformal map gives the exact lift of a Karman-Trefftz section") {
  CHECK(KarmanTrefftz{1e-9, 0, 0}.exact_lift(3) == Approx(2 * pi * std::sin(3 * pi / 180)));
  for (const KarmanTrefftz shape : {KarmanTrefftz{0.1, 0.07, 0}, KarmanTrefftz{0.05, 0.02, 18}}) {
    // Far away the map is a scaling and a turn: the circle's radius, and the direction of zero lift.
    const Point far = std::exp(-18.0) * ConformalMap(shape.section()).at(18, 0);
    CHECK(8 * pi * norm(far) * std::sin(4 * pi / 180 - std::atan2(far.y, far.x)) ==
          Approx(shape.exact_lift(4)).epsilon(1e-5));
  }
}

TEST_CASE("a spline section follows its points' curve, whichever way they run") {
  const Section exact = naca_section("4412");
  std::vector<Point> points = points_of(exact, 60);
  if (GENERATE(false, true)) std::ranges::reverse(points);
  if (GENERATE(false, true)) points.pop_back();
  const Section spline = spline_section(points, "points");
  const Surface surface(exact);
  for (int i = -200; i <= 200; ++i) CHECK(surface.distance(spline.at(i / 200.0)) < 2e-5);
  CHECK(spline.at(-0.5).y < spline.at(0.5).y);
  CHECK(spline.corners.empty());
  CHECK(spline.note.empty());
}

TEST_CASE("a small trailing-edge gap is closed with a note, and a large one keeps its corners as nodes") {
  const Section closed = spline_section(open_points(0.003), "thin");
  CHECK(closed.corners.empty());
  CHECK_THAT(closed.note, Contains("0.3%"));

  std::vector<Point> points = open_points(0.03);
  if (GENERATE(false, true)) points.push_back(points.front());
  const Section blunt = spline_section(points, "thick");
  REQUIRE(blunt.corners.size() == 2);
  for (const Grid& grid : {o_grid(blunt, {56, 24}), c_grid(blunt, {96, 32, 100, 1e-5})}) {
    for (const Point corner : {Point{1, 0.015}, Point{1, -0.015}}) {
      CHECK(std::ranges::count_if(grid.blocks[0].points,
                                  [&](const Point& p) { return norm(p - corner) < 1e-10; }) == 1);
    }
  }
}

TEST_CASE("a double wedge keeps its straight sides") {
  const std::vector<Point> points{{1, 0}, {0.5, 0.05}, {0, 0}, {0.5, -0.05}, {1, 0}};
  CHECK(body_volume(o_grid(spline_section(points, "wedge"), {56, 24})) == Approx(0.05).epsilon(1e-9));
}

TEST_CASE("points that outline no section are refused by name") {
  std::vector<Point> crossed = open_points(0);
  for (Point& point : crossed) point.y *= point.x > 0.7 ? -1 : 1;
  CHECK_THROWS_WITH(spline_section(crossed, "a.dat"), Contains("a.dat: the outline crosses itself"));
  const std::vector<Point> line{{1, 0}, {0.5, 0}, {0, 0}, {0.4, 0}, {1, 0}};
  CHECK_THROWS_WITH(spline_section(line, "a.dat"), Contains("no area"));
  CHECK_THROWS_AS(spline_section(std::span(crossed).first(40), "a.dat"), InputError);
}

TEST_CASE("O-grids of all sizes sample one orthogonal mapping") {
  const Section section = naca_section("2412");
  const Grid coarse = o_grid(section, {56, 24, 150}), fine = o_grid(section, {224, 96, 150});
  double mismatch = 0;
  for (const Index node : coarse.blocks[0].nodes) {
    mismatch =
        std::max(mismatch, norm(coarse.blocks[0].point(node) - fine.blocks[0].point(refined(node, 2, 2))));
  }
  CHECK(mismatch < 1e-11);
  CHECK(largest_skew_degrees(fine.blocks[0]) < 3);
  CHECK(coarse.blocks[0].point({0, 0}) == Point{1, 0});
  for (const Index node : layer(coarse.blocks[0].nodes, {1, true})) {
    CHECK(norm(coarse.blocks[0].point(node)) == Approx(150).epsilon(0.01));
  }
}

TEST_CASE("a symmetric section gets a mirror-symmetric grid whose wall is on it") {
  const int around = GENERATE(56, 73);
  const Grid grid = GENERATE(&o_grid, &c_grid)(naca_section("0012"), {around, 24});
  const Block& block = grid.blocks[0];
  int asymmetric = 0;
  for (const Index node : block.nodes) {
    const Point image = block.point({around - node[0], node[1]});
    asymmetric += block.point(node) != Point{image.x, -image.y};
  }
  CHECK(asymmetric == 0);
  for_walls(grid, [&](const Block&, const Index& cell, Face) {
    const auto [x, y, z] = block.point(cell);
    const double exact =
        0.6 * (0.2969 * std::sqrt(x) + x * (-0.1260 + x * (-0.3516 + x * (0.2843 - 0.1036 * x))));
    CHECK(std::abs(y) == within(1e-13).of(exact));
  });
}

TEST_CASE("viscous grids have the first height that was asked for") {
  const Grid grid = GENERATE(&o_grid, &c_grid)(naca_section("4415"), {128, 64, 100, 1e-6});
  for_walls(grid, [&](const Block& block, const Index& cell, Face) {
    CHECK(norm(block.point(shifted(cell, 1, 1)) - block.point(cell)) == Approx(1e-6).epsilon(0.02));
  });
  CHECK(io::find_faults(grid).empty());
}

TEST_CASE("seeded sections give sound O- and C-grids") {
  for (int seed = 0; seed < 12; ++seed) {
    const std::string digits =
        std::to_string(1000 * (1 + seed * 5 % 8) + 100 * (2 + seed % 5) + 4 + seed * 7 % 26);
    const Section section = placed(naca_section(digits), 1 + seed, 25.0 * seed, {0.3 * seed, -1});
    const AirfoilGridOptions options{40 + 9 * seed, 16 + 3 * seed, 20, seed % 2 * 1e-5};
    CHECK(io::find_faults(o_grid(section, options)).empty());
    CHECK(io::find_faults(c_grid(section, options)).empty());
  }
}

TEST_CASE("real airfoil files give sound grids", "[shared]") {
  for (const std::string name :
       {"ag24", "e850", "goe187", "n0012", "n642415", "rae2822", "s1020", "tasopt-c"}) {
    const auto path = test::shared_file("airfoil/" + name + ".dat");
    if (!path) continue;
    INFO(name);
    for (const TrailingEdge edge : {TrailingEdge::sharp, TrailingEdge::blunt}) {
      const Section section = spline_section(io::read_airfoil(*path).points, name, edge);
      CHECK(largest_skew_degrees(o_grid(section, {56, 24}).blocks[0]) < 10);
      CHECK(io::find_faults(c_grid(section, {96, 48, 100, 1e-6})).empty());
    }
  }
}

TEST_CASE("the ONERA M6 section passes through the published points", "[shared]") {
  const auto path = test::shared_file("airfoil/onera_m6.dat");
  if (!path) return;
  const Section section = named_section("onera-m6").value();
  for (const Point& point : io::read_airfoil(*path).points)
    CHECK(norm(section.at(std::copysign(std::sqrt(point.x), point.y)) - point) < 1.5e-5);
}

TEST_CASE("a wing is closed, and has the volume of its planform") {
  const Wing wing{.semi_span = 3, .taper = 0.4, .sweep_degrees = GENERATE(-20.0, 45.0)};
  const Grid grid = wing_grid(wing, {{96, 12, 20, GENERATE(0.0, 1e-5)}, 12});
  CHECK(io::find_faults(grid).empty());
  CHECK(body_volume(grid) == Approx(naca0012_area * 3 * (1 + 0.4 + 0.16) / 3).epsilon(0.005));
  Point area;
  for_walls(grid, [&](const Block& block, const Index& cell, Face face) {
    area += face_area(block, 3, cell, face);
  });
  CHECK(std::hypot(area.x, area.y) < 1e-12);
  for (const Index node : layer(grid.blocks[0].nodes, {2, false})) CHECK(grid.blocks[0].point(node).z == 0);
}

TEST_CASE("a wing's grid lies on its surface") {
  const Wing wing{KarmanTrefftz{}.section()};
  const Surface surface = wing_surface(wing);
  double farthest = 0;
  for_walls(wing_grid(wing, {{44, 4, 5}, 5}), [&](const Block& block, const Index& cell, Face) {
    farthest = std::max(farthest, surface.distance(block.point(cell)));
  });
  CHECK(farthest < 1e-6);
}

TEST_CASE("a flap turns about its nose, and sections that overlap are refused") {
  const auto level = with_flap(naca_section("0012"), 0), turned = with_flap(naca_section("0012"), 30);
  CHECK(norm(level[1].at(0) - turned[1].at(0)) < 1e-15);
  CHECK(level[1].at(1).y - turned[1].at(1).y == Approx(0.15));
  const std::vector<Section> touching{level[0], placed(level[0], 0.3, 0, {0.9, 0})};
  CHECK_THROWS_WITH(section_system(touching, {64, 16}), Contains("overlap near"));
}

TEST_CASE("every grid in the catalogue is sound") {
  for (const CatalogueEntry& entry : catalogue()) {
    GridRequest request = entry.defaults;
    if (request.parameters.contains("around")) request.parameters["around"] = 12;
    INFO(request.name);
    const GeneratedGrid made = generate(request);
    CHECK(io::find_faults(made.grid).empty());
    CHECK_THAT(made.description, StartsWith(entry.summary));
  }
}

TEST_CASE("the catalogue says what is wrong with a request") {
  CHECK_THROWS_WITH(generate({"wnig"}), Contains("flat_plate, wing"));
  CHECK_THROWS_WITH(generate({"wing", {64, 24}}), Contains("3 cell counts"));
  CHECK_THROWS_WITH(generate({.name = "flap", .parameters = {{"angle", 3}}}), Contains("It has deflection"));
  CHECK_THROWS_WITH(generate({"flat_plate", {}, 20}), Contains("no far-field distance"));
  CHECK_THROWS_AS(generate({"o_grid", {4, 4}}), InputError);
  CHECK_THROWS_AS(generate({"o_grid", {}, 600, 0.5}), InputError);
}

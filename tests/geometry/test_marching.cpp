#include <numbers>
#include <random>

#include <inlay/geometry/airfoil_grid.hpp>
#include <inlay/geometry/surface.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

#include "generators/marching.hpp"
#include "generators/section_system.hpp"
#include "support/catch.hpp"

using namespace inlay;
using namespace inlay::geometry;
using namespace inlay::mesh;

namespace {

constexpr double pi = std::numbers::pi;

double uniform(std::mt19937& random, double low, double high) {
  return std::lerp(low, high, double(random()) / double(std::mt19937::max()));
}

/// A NACA 0012 with a base of that height, whose camber line is bent round an arc of that angle.
Section hook(double radians, double base) {
  const Section straight = naca_section("0012");
  std::vector<Point> points;
  for (int i = -80; i <= 80; ++i) {
    const Point p = straight.at(std::sin(pi / 2 * i / 80));
    const double radius = 1 / radians + p.y + std::copysign(base * p.x / 2, i), angle = radians * (p.x - 0.5);
    points.push_back({radius * std::sin(angle), radius * std::cos(angle)});
  }
  return spline_section(points, "hook", TrailingEdge::blunt);
}

/// A NACA 0015 with a square cove from x = `lip` in its lower side.
Section with_cove(double lip) {
  const Section whole = naca_section("0015");
  std::vector<Point> points;
  for (int i = 60; i >= 0; --i) points.push_back(whole.at(std::sin(pi / 2 * i / 60)));
  for (int i = 1; i <= 50; ++i) points.push_back(whole.at(-std::sqrt(lip) * i / 50));
  for (const Point to : {Point{lip, 0}, points.front()}) {
    const Point from = points.back();
    for (int i = 1; i <= 8; ++i) points.push_back(from + i / 8.0 * (to - from));
  }
  return spline_section(points, "cove");
}

int concave_corners(const Block& block) {
  int count = 0;
  for (const Index cell : block.cells) {
    for (const int n : {0, 1, 2, 3}) {
      const Index at = cell + corner(n);
      const Point along = block.point({cell[0] + 1, at[1]}) - block.point({cell[0], at[1]});
      const Point out = block.point({at[0], cell[1] + 1}) - block.point({at[0], cell[1]});
      count += cross(along, out).z > 0 ? 0 : 1;
    }
  }
  return count;
}

void check_fits(const Block& block, const Section& section) {
  CHECK(concave_corners(block) == 0);
  const Surface surface(section);
  std::vector<Point> wall;
  for (int i = 0; i < block.cells.extent(0); ++i) wall.push_back(block.point({i, 0}));
  CHECK(std::ranges::all_of(wall, [&](const Point& node) { return surface.distance(node) < 1e-9; }));
  for (const double s : section.corners)
    CHECK(std::ranges::any_of(wall, [&](const Point& node) { return norm(node - section.at(s)) < 1e-9; }));
}

}  // namespace

TEST_CASE("marching from a circle gives circles, on straight rays") {
  std::vector<Point> wall;
  for (int i = 0; i < 64; ++i) wall.push_back({std::cos(2 * pi * i / 64), -std::sin(2 * pi * i / 64)});
  const std::vector<double> distances{0, 0.001, 0.01, 0.1, 0.5};
  const Block block = marched_block(wall, distances);
  for (const Index node : block.nodes) {
    const double distance = distances[node[1]];
    CHECK(norm(block.point(node) - (1 + distance) * wall[node[0] % 64]) <= 0.02 * distance);
  }
}

TEST_CASE("seeded hooks and coves get convex cells, with wall nodes on the section and on each corner") {
  std::mt19937 random(1);
  for (int n = 0; n < 12; ++n) {
    const double size = uniform(random, 0, 1), base = uniform(random, 0, 0.04);
    const Section section = n % 3 == 0 ? with_cove(0.6 + 0.25 * size) : hook(3 + 2 * size, base);
    const AirfoilGridOptions options{int(uniform(random, 96, 200)), 56, 100, n % 2 == 0 ? 1e-5 : 0};
    CAPTURE(n, size, base, options.around);
    const Grid grid = o_grid(section, options);
    CHECK(grid.blocks[0].cells.hi == Index(options.around, options.normal, 1));
    check_fits(grid.blocks[0], section);
  }
}

TEST_CASE("a C-grid about a hook is refused, with the way out") {
  CHECK_THROWS_WITH(c_grid(hook(5, 0)), Contains("O-grid"));
}

TEST_CASE("wall cells are shorter than the gap beside them, however narrow") {
  for (const double gap : {0.03, 0.01, 0.002}) {
    const Section section = naca_section("0012");
    const std::vector pair{section, placed(section, 1, 0, {0, 0.12 + gap})};
    const Grid grid = section_system(pair, {0, 0, 100, 1e-5});
    for (const int b : {0, 1}) {
      const Block& block = grid.blocks[b];
      check_fits(block, pair[b]);
      const Surface other(pair[1 - b]);
      for (int i = 0; i < block.cells.extent(0); ++i)
        CHECK(norm(block.point({i + 1, 0}) - block.point({i, 0})) < other.distance(block.point({i, 0})) / 2);
    }
  }
}

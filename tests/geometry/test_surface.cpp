#include <numbers>
#include <random>

#include <inlay/geometry/blocks.hpp>
#include <inlay/geometry/flat_plate.hpp>
#include <inlay/geometry/wall_distance.hpp>
#include <inlay/geometry/warp.hpp>
#include <inlay/geometry/wing_grid.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

#include "generators/section_system.hpp"
#include "support/catch.hpp"
#include "surface/walls.hpp"

using namespace inlay;
using namespace inlay::geometry;
using namespace inlay::mesh;

namespace {

constexpr double pi = std::numbers::pi;

/// Seeded points in the cube from -1 to 1.
std::vector<Point> scatter(int count, int dim = 3) {
  std::mt19937 engine(7);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<Point> points(count);
  for (Point& point : points) {
    for (int a = 0; a < dim; ++a) point[a] = uniform(engine);
  }
  return points;
}

/// Two loose triangles, facing either way, for each cell of a lattice on the unit square.
Triangles lattice(int ni, int nj, const std::function<Point(double, double)>& at, Triangles triangles = {}) {
  for (const Index cell : Box{{}, {ni, nj, 1}}) {
    const int first = int(triangles.points.size());
    for (int n = 0; n < 4; ++n) {
      const Index node = cell + corner(n);
      triangles.points.push_back(at(double(node[0]) / ni, double(node[1]) / nj));
    }
    triangles.corners.push_back({first, first + 1, first + 3});
    triangles.corners.push_back({first, first + 2, first + 3});
  }
  return triangles;
}

Point on_circle(double share) {
  return {std::cos(2 * pi * std::fmod(share, 1)), std::sin(2 * pi * std::fmod(share, 1))};
}

Triangles extrusion(const Section& section, int facets, int span_axis) {
  return lattice(facets, 1, [&](double u, double v) {
    const Point p = section.at(-std::cos(pi * u));
    return span_axis == 2 ? Point{p.x, p.y, v} : Point{p.x, v, p.y};
  });
}

double largest_miss(const Surface& surface, const Section& section) {
  double largest = 0;
  for (int i = -500; i <= 500; ++i) largest = std::max(largest, surface.distance(section.at(i / 500.0)));
  return largest;
}

}  // namespace

TEST_CASE("a point off a section projects back onto its foot") {
  for (const Section& section : {naca_section("4412"), KarmanTrefftz{0.1, 0.05, 0}.section()}) {
    const Surface surface(section);
    for (const Point& random : scatter(300)) {
      const double s = 0.98 * random.x;
      const Point foot = section.at(s),
                  normal = normalized(cross({0, 0, 1}, section.at(s + 1e-6) - section.at(s - 1e-6)));
      CHECK(norm(surface.project(foot + 1e-4 * random.y * normal, normal) - foot) < 1e-9);
    }
    CHECK(largest_miss(surface, section) < 1e-9);
  }
}

TEST_CASE("a hint keeps a point on its own side of a thin trailing edge") {
  const Surface surface(naca_section("0006"));
  const Point beyond_the_other_side{0.999, -2e-4};
  CHECK(surface.project(beyond_the_other_side).y < 0);
  CHECK(surface.project(beyond_the_other_side, {0, 5}).y > 0);
  CHECK(surface.project_to_edge(beyond_the_other_side, 0.01) == Point{1, 0});
  CHECK_FALSE(surface.project_to_edge({0, 0}, 0.5));
}

TEST_CASE("a fit through wall nodes converges at fourth order, and keeps the trailing edge") {
  const Section section = nasa_naca0012_section();
  const auto make = GENERATE(&o_grid, &c_grid);
  const Surface coarse(make(section, {128, 4})), fine(make(section, {256, 4}));
  CHECK(largest_miss(fine, section) < largest_miss(coarse, section) / 10);
  CHECK(largest_miss(fine, section) < 2e-6);
  CHECK(norm(fine.project_to_edge({0.2, 0}, 2).value() - Point{1, 0}) < 1e-14);
}

TEST_CASE("a fit through few points knows most of its own error") {
  const Section section = placed(naca_section(GENERATE("0012", "4415")), 2, 10, {1, 1});
  const Grid grid = o_grid(section, {GENERATE(32, 48), 4});
  std::vector<Point> points;
  for (const Index node : layer(grid.blocks[0].nodes, {1, false}))
    points.push_back(grid.blocks[0].point(node));
  const Section from_file = placed(placed(spline_section(points, "few"), 0.5, 30, {}), 2, -30, {});
  for (const Surface& fit : {Surface(grid), Surface(from_file)}) {
    double error = 0, unknown = 0;
    for (int i = -499; i < 500; ++i) {
      const Point truth = section.at(i / 500.0), foot = fit.project(truth);
      error += norm(truth - foot);
      unknown += norm(truth - foot - fit.fit_error(foot));
    }
    CHECK(unknown < 0.5 * error);
  }
  CHECK_FALSE(Surface(section).has_fit_error());
}

TEST_CASE("a fit through a wing's wall nodes knows most of its own error") {
  const Wing wing;
  const Surface fit(wing_grid(wing, {{32, 4, 5}, 8}));
  double error = 0, unknown = 0;
  for (const Point& truth : root_walls(wing_grid(wing, {{240, 4, 5}, 11})).points) {
    if (truth.z > 0.8 * wing.semi_span) continue;
    const Point foot = fit.project(truth);
    error += norm(truth - foot);
    unknown += norm(truth - foot - fit.fit_error(foot));
  }
  CHECK(unknown < 0.5 * error);
}

TEST_CASE("a fit is smooth across a seam, and covers several bodies") {
  const Section circle{"circle", [](double s) { return on_circle((1 - s) / 2); }};
  const std::vector<Section> bodies{circle, placed(circle, 0.5, 0, {2, 0})};
  const Surface surface(section_system(bodies, {48, 8}));
  for (const Section& body : bodies) CHECK(largest_miss(surface, body) < 1e-6);
  CHECK_FALSE(surface.project_to_edge({}, 10));
}

TEST_CASE("a fit through a wing's wall nodes is smooth over its blocks, and keeps the edge and the plane") {
  const Wing wing;
  const Surface fit(wing_grid(wing, {{64, 4, 5}, 8}));
  const Surface finer_fit(wing_grid(wing, {{128, 4, 5}, 8}));
  double on_span = 0, anywhere = 0, finer_anywhere = 0;
  for (const Point& point : root_walls(wing_grid(wing, {{240, 4, 5}, 11})).points) {
    if (point.z <= wing.semi_span) on_span = std::max(on_span, fit.distance(point));
    anywhere = std::max(anywhere, fit.distance(point));
    finer_anywhere = std::max(finer_anywhere, finer_fit.distance(point));
  }
  CHECK(on_span < 5e-5);
  CHECK(finer_anywhere < anywhere / 8);
  const Point trailing_edge{0.75 * std::tan(pi / 6) + 0.78, 0, 0.75};
  CHECK(norm(fit.project_to_edge(trailing_edge + Point{0, 0.01}, 0.1).value() - trailing_edge) < 1e-12);
  CHECK_FALSE(fit.project_to_edge({0.4, 0, 0.7}, 0.3));
  const Point in_plane = fit.project_in_plane({0.02, 0.01, 0}, {-1, 1, 0}, {0, 0, 1});
  CHECK(in_plane.z == 0);
  CHECK(fit.distance(in_plane) < 1e-12);
}

TEST_CASE("a faceted sphere is fitted far closer than its facets lie") {
  const Surface surface(lattice(32, 16, [](double u, double v) {
    return (v == 1 ? 0 : std::sin(pi * v)) * on_circle(u) + Point{0, 0, std::cos(pi * v)};
  }));
  const double facet_sag = 1 - std::cos(pi / 32);
  for (const Point& point : scatter(300)) {
    const auto [foot, normal] = surface.nearest(1.01 * normalized(point));
    CHECK(std::abs(norm(foot) - 1) < facet_sag / 50);
    CHECK(dot(normal, foot) > 0.999);
    CHECK(surface.distance(30 * point) == Approx(norm(30 * point) - 1).epsilon(1e-3));
  }
}

TEST_CASE("a faceted cylinder keeps flat ends and round sharp rims") {
  Triangles triangles = lattice(24, 1, [](double u, double v) { return on_circle(u) + Point{0, 0, 3 * v}; });
  for (const double z : {0.0, 3.0}) {
    triangles =
        lattice(24, 1, [=](double u, double v) { return v * on_circle(u) + Point{0, 0, z}; }, triangles);
  }
  const Surface surface(triangles);
  for (const Point& random : scatter(100)) {
    const Point out = on_circle(random.x + 1);
    CHECK(surface.distance(1.1 * out + Point{0, 0, 1.5 + random.y}) == within(2e-4).of(0.1));
    CHECK(surface.project(random.z * out + Point{0, 0, 3.1}).z == within(1e-14).of(3));
    CHECK(norm(surface.project_to_edge(0.9 * out, 0.2).value() - out) < 1e-4);
  }
}

TEST_CASE("a shallow ridge between flat facets stays sharp") {
  const Surface roof(
      lattice(8, 2, [](double u, double v) { return Point{u, 0.05 - 0.1 * std::abs(u - 0.5), v}; }));
  CHECK(roof.distance({0.45, 0.045, 0.3}) < 1e-14);
  CHECK(roof.project_to_edge({0.45, 0.045, 0.3}, 0.1).value().x == Approx(0.5));
}

TEST_CASE("a 2D grid takes the cut of an extruded surface, in its file's axes") {
  const Section section = naca_section("2412");
  Grid grid = o_grid(section, {56, 4});
  grid.form.span_axis = GENERATE(1, 2);
  const Surface surface(extrusion(section, 300, grid.form.span_axis), grid);
  CHECK(largest_miss(surface, section) < 2e-6);
  CHECK(surface.nearest({0.5, 0.2}).normal.y > 0.9);
  CHECK(norm(surface.project_to_edge({0.2, 0}, 2).value() - section.at(1)) < 1e-14);
  CHECK_THROWS_WITH(Surface(extrusion(placed(section, 25.4, 0, {}), 50, grid.form.span_axis), grid),
                    Contains("units"));
}

TEST_CASE("wall cells of 1e-6 are half their height from a curved wall") {
  const Section section = naca_section("0012");
  const Grid grid = c_grid(section, {128, 48, 100, 1e-6});
  const Surface surface(section);
  const WallDistance to_faces(grid), to_surface(grid, &surface);
  for (int i = 26; i < 102; ++i) {
    const Point centre = cell_centre(grid.blocks[0], 2, {i, 0});
    CHECK(to_faces(centre) == Approx(5e-7).epsilon(0.02));
    CHECK(to_surface(centre) == Approx(5e-7).epsilon(0.02));
  }
  for (const Point& point : scatter(100, 2)) {
    if (std::abs(point.y) > 0.1)
      CHECK(to_surface(point) == Approx(norm(surface.project(point) - point)).epsilon(1e-3));
  }
}

TEST_CASE("wall distance ignores boundaries that slip") {
  Grid grid = flat_plate_grid({34, 8});
  CHECK(WallDistance(grid)({-0.3, 0.4}) == Approx(0.5));
  CHECK(WallDistance(grid)({1.234, 1e-7}) == Approx(1e-7));
  for (Boundary& boundary : grid.blocks[0].boundaries) boundary.kind = BoundaryKind::slip_wall;
  CHECK(std::isinf(WallDistance(grid)({0, 1})));
}

TEST_CASE("wall distance in 3D matches a search of points all over the faces") {
  const Grid grid = wing_grid({}, {{24, 4, 5}, 4});
  const WallDistance distance(grid);
  const Walls walls = root_walls(grid);
  for (const Point& random : scatter(30)) {
    const Point point = Point{0.7, 0, 1} + random;
    double least = 1e9;
    for (const auto& face : walls.faces) {
      for (const Index at : Box{{}, {41, 41, 1}}) {
        const double u = at[0] / 40.0, v = at[1] / 40.0;
        const auto side = [&](int a, int b) {
          return (1 - u) * walls.points[face[a]] + u * walls.points[face[b]];
        };
        least = std::min(least, norm((1 - v) * side(0, 1) + v * side(3, 2) - point));
      }
    }
    CHECK(distance(point) <= 1.001 * least);
    CHECK(std::hypot(distance(point), 0.01) >= least);
  }
}

TEST_CASE("the warp follows the published formula, and its tree the exact sum") {
  std::vector<WarpSource> sources;
  for (const Point& random : scatter(3000)) {
    const Point p = normalized(random);
    sources.push_back({p, 0.05 * Point{p.y * p.z, std::sin(3 * p.x), 1}, {0, 0, 0.03 * p.x}, 1.5 + random.x});
  }
  const Warp warp(sources, {.length = 2});
  for (const Point& random : scatter(60)) {
    const Point point = 2 * random;
    Point sum;
    double total = 0;
    for (const auto& [position, displacement, rotation, area] : sources) {
      const Point arm = point - position;
      const double weight = area * (std::pow(2 / norm(arm), 3) + std::pow(0.5 / norm(arm), 5));
      const double c = std::cos(rotation.z) - 1, s = std::sin(rotation.z);
      sum += weight * (displacement + Point{c * arm.x - s * arm.y, s * arm.x + c * arm.y});
      total += weight;
    }
    CHECK(norm(warp.exact_displacement(point) - sum / total) < 1e-14);
    CHECK(norm(warp.displacement(point) - sum / total) < 1e-3 * 0.07);
  }
  CHECK(norm(warp.displacement(sources[5].position) - sources[5].displacement) < 1e-16);
  CHECK(Warp({}).displacement({1, 2, 3}) == Point{});
}

TEST_CASE("turning the wall turns the whole grid with it") {
  const Grid grid = o_grid(naca_section("2412"), {64, 16, 10});
  const auto turn = [](const Point& p) { return Point{0.8 * p.x - 0.6 * p.y + 1, 0.6 * p.x + 0.8 * p.y}; };
  const Grid moved = warped(grid, turn);
  double largest = 0;
  for (const Index node : grid.blocks[0].nodes) {
    largest = std::max(largest, norm(moved.blocks[0].point(node) - turn(grid.blocks[0].point(node))));
  }
  CHECK(largest < 1e-10);
}

TEST_CASE("bending a wing folds no viscous cell and keeps the symmetry plane") {
  const Grid moved = warped(wing_grid({}, {{48, 32, 20, 1e-6}, 12}),
                            [](const Point& p) { return p + Point{0, 0.1 * p.z * p.z, 0}; });
  for (const Block& block : moved.blocks) CHECK_NOTHROW(refuse_folds(block, 3, "wing"));
  for (const Index node : layer(moved.blocks[0].nodes, {2, false}))
    CHECK(std::abs(moved.blocks[0].point(node).z) < 1e-15);
}

TEST_CASE("a folded cell is named by its indices and place") {
  Grid grid = flat_plate_grid({17, 4, 0.25});
  grid.blocks[0].point({5, 2}).y = 2;
  CHECK_THROWS_WITH(refuse_folds(grid.blocks[0], 2, "plate"), Contains("folds at cell i=5 j=3, near ("));
}

#include <inlay/geometry/surface.hpp>
#include <inlay/mesh/error.hpp>

#include "nodes/subdivision.hpp"
#include "refinement_support.hpp"
#include "support/catch.hpp"

using namespace inlay;
using namespace inlay::adapt;
using namespace inlay::mesh;
using geometry::Surface;
using std::numbers::pi;

namespace {

Grid refined_times(Grid grid, int times, const Surface* surface = nullptr) {
  for (int n = 0; n < times; ++n) grid = refine_uniformly(grid, surface);
  return grid;
}

Grid walled(Block block, int dim) {
  Grid grid{dim, {std::move(block)}};
  test::close_faces(grid, [](const Point&) { return BoundaryKind::wall; });
  return grid;
}

Surface circle(double radius) {
  const auto at = [=](double s) { return radius * Point{std::cos(pi * s + pi), -std::sin(pi * s + pi), 0}; };
  return Surface(geometry::Section{.name = "circle", .at = at, .symmetric = true});
}

double worst_radius_error(const Grid& grid, double radius) {
  double worst = 0;
  test::for_wall_nodes(grid, false,
                       [&](const Point& p) { worst = std::max(worst, std::abs(norm(p) - radius)); });
  return worst;
}

}  // namespace

TEST_CASE("subdivision recovers a smooth mapping to fourth order inside, and to third at block faces") {
  const auto errors = [](int cells) {
    const auto mapping = [](double u, double v) {
      const double angle = u + 0.3 * u * u + 0.2 * std::sin(2 * v);
      return std::exp(v + 0.2 * v * v + 0.1 * std::sin(3 * u)) * Point{std::sin(angle), std::cos(angle), 0};
    };
    const auto sampled = [&](int n) {
      return test::mapped_block({n, n}, 2,
                                [&](Index at) { return mapping(double(at[0]) / n, double(at[1]) / n); });
    };
    const Block fine = refined_times(walled(sampled(cells), 2), 2).blocks[0], exact = sampled(4 * cells);
    std::pair<double, double> worst;
    for (const Index node : fine.nodes) {
      const double error = norm(fine.point(node) - exact.point(node));
      if (grown(fine.nodes, 2, -cells).contains(node)) worst.first = std::max(worst.first, error);
      worst.second = std::max(worst.second, error);
    }
    return worst;
  };
  CHECK(std::log2(errors(16).first / errors(32).first) > 3.8);
  CHECK(std::log2(errors(16).second / errors(32).second) > 2.8);
}

TEST_CASE("geometric stretching is continued exactly, however strong") {
  const auto position = [](double i, double j) { return Point{i, std::pow(5.0, j), 0}; };
  const Block block = test::mapped_block({3, 6}, 2, [&](Index at) { return position(at[0], at[1]); });
  const Block fine = refined_times(walled(block, 2), 3).blocks[0];
  double worst = 0;
  for (const Index at : fine.nodes) {
    worst = std::max(worst, norm(fine.point(at) - position(at[0] / 8.0, at[1] / 8.0)) / fine.point(at).y);
  }
  CHECK(worst < 1e-13);
}

TEST_CASE("a shallow corner in a wall stays a corner between straight sides") {
  const auto ramp = [](double x) { return 0.1 * std::max(x - 5, 0.0); };
  const Block block =
      test::mapped_block({10, 4}, 2, [&](Index at) { return Point{1.0 * at[0], ramp(at[0]) + at[1], 0}; });
  const Block fine = refined_times(walled(block, 2), 3).blocks[0];
  double worst = 0;
  for (const Index at : layer(fine.nodes, {1, false})) {
    worst = std::max(worst, std::abs(fine.point(at).y - ramp(fine.point(at).x)));
  }
  CHECK(worst < 1e-14);
}

TEST_CASE("cells of aspect ratio 1e5 and more on a curved wall keep their heights and right angles") {
  const Surface surface = circle(1);
  const Grid grid = refined_times(test::ring(24, 36, 1e-6, 1.5), 3, &surface);
  CHECK(worst_radius_error(grid, 1) < 1e-9);
  const Block& block = grid.blocks[0];
  const double height = 1e-6 * (std::pow(1.5, 1.0 / 8) - 1) / 0.5;
  double worst_height = 0, worst_angle = 0;
  for (const Index at : layer(block.nodes, {1, false})) {
    const Point up = block.point(shifted(at, 1, 1)) - block.point(at);
    worst_height = std::max(worst_height, std::abs(norm(up) / height - 1));
    worst_angle = std::max(worst_angle, norm(cross(normalized(up), block.point(at))));
  }
  CHECK(worst_height < 1e-3);
  CHECK(worst_angle < 1e-3);
}

TEST_CASE("rough grids of convex cells do not fold, and smooth ones need no fallback") {
  test::Dice dice;
  std::int64_t faded = 0;
  for (int trial = 0; trial < 30; ++trial) {
    // Each column has its own first height and growth, over a wavy wall with uneven spacing.
    std::vector<double> x{0}, first, growth;
    for (int i = 0; i <= 10; ++i) {
      x.push_back(x.back() + std::pow(8.0, dice.real()));
      first.push_back(1e-5 * std::pow(100.0, dice.real()));
      growth.push_back(1.3 + 0.5 * dice.real());
    }
    const Grid grid = walled(
        test::mapped_block({10, 16}, 2,
                           [&](Index at) {
                             const int i = at[0];
                             return Point{x[i], std::sin(0.3 * x[i]) + first[i] * std::pow(growth[i], at[1]),
                                          0};
                           }),
        2);
    faded += Subdivision(grid).faded_nodes();
    Grid nested = grid;
    for (int level = 1; level <= 4; ++level) {
      REQUIRE_NOTHROW(nested =
                          refine_where(nested, nested_overset(nested), Field(nested, 1, 1.0), nullptr).grid);
    }
    REQUIRE(nested.blocks.back().cells.size() == 160 * 256);
  }
  CHECK(faded > 0);
  CHECK(Subdivision(test::ring(24, 36, 1e-6, 1.5)).faded_nodes() == 0);
  CHECK(Subdivision(test::cubed_sphere(4, 6, 1e-5, 2, dice)).faded_nodes() == 0);
}

TEST_CASE("a cell that cannot be halved is an error that says where") {
  Block dart = test::mapped_block({1, 1}, 2, [](Index at) { return Point{1.0 * at[0], 1.0 * at[1], 0}; });
  dart.point({1, 1}) = {0.1, 0.1, 0};
  CHECK_THROWS_WITH(refined_times(walled(dart, 2), 2), Contains("block \"block\"") && Contains("near ("));
}

TEST_CASE("new wall nodes keep to the sharp edge and the symmetry plane of a curved wedge") {
  // The fluid is inside a box with two curved walls that meet in a bent edge.
  const auto mapping = [](Index at) {
    const double u = at[0] / 6.0, v = at[1] / 6.0, z = at[2] / 6.0;
    return Point{u + 0.2 * std::sin(2 * z) + 0.1 * v * v, v + 0.2 * std::cos(3 * z) + 0.1 * u * u, z};
  };
  Grid grid{3, {test::mapped_block({6, 6, 6}, 3, mapping)}};
  test::close_faces(grid, [](const Point&) { return BoundaryKind::farfield; });
  grid.blocks[0].boundaries[0].kind = grid.blocks[0].boundaries[2].kind = BoundaryKind::wall;
  grid.blocks[0].boundaries[4].kind = BoundaryKind::symmetry;
  const Surface surface(grid);
  const Grid fine = refined_times(grid, 2, &surface);
  const Block& block = fine.blocks[0];
  double off_plane = 0, off_wall = 0;
  for (const Index at : layer(block.nodes, {2, false}))
    off_plane = std::max(off_plane, std::abs(block.point(at).z));
  test::for_wall_nodes(fine, false,
                       [&](const Point& p) { off_wall = std::max(off_wall, surface.distance(p)); });
  CHECK(off_plane < 1e-15);
  CHECK(off_wall < 1e-7);
  for (int k = 0; k <= 24; ++k) CHECK(surface.project_to_edge(block.point({0, 0, k}), 1e-7));
}

TEST_CASE("a wall that is off the surface stays smooth however often it is halved") {
  const Surface surface = circle(1.01);
  CHECK(worst_radius_error(refined_times(test::ring(48, 4, 0.1, 1.2), 4, &surface), 1) < 1e-4);
}

TEST_CASE("snapping moves a boundary-layer grid onto a surface beside it, and leaves one on it alone") {
  const Grid grid = test::ring(48, 30, 1e-5, 1.5);
  const Grid snapped = snap_to_surface(grid, circle(1.002));
  CHECK(worst_radius_error(snapped, 1.002) < 1e-9);
  CHECK(norm(snapped.blocks[0].point({5, 1}) - snapped.blocks[0].point({5, 0})) ==
        Approx(1e-5).epsilon(0.01));
  CHECK((snap_to_surface(grid, circle(1)).blocks[0].points == grid.blocks[0].points));
}

#include <inlay/adapt/refinement.hpp>
#include <inlay/assembly/assemble.hpp>
#include <inlay/assembly/quality.hpp>
#include <inlay/geometry/catalogue.hpp>
#include <inlay/geometry/overset_cases.hpp>
#include <inlay/mesh/hierarchy.hpp>

#include "assembly/checker.hpp"
#include "support/catch.hpp"

using namespace inlay;
using mesh::Index;
using mesh::Point;
using mesh::Status;

namespace {

/// Large near a few points, and rough, so that patches are ragged.
mesh::Field spots(const mesh::Grid& grid, const std::vector<Point>& points) {
  mesh::Field indicator(grid);
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const Index at : grid.blocks[b].cells) {
      const Point p = grid.blocks[b].point(at);
      for (const Point& spot : points)
        indicator[{b, at}] += (2 + std::sin(300 * p.x + 170 * p.y)) / (0.01 + norm(p - spot));
    }
  }
  return indicator;
}

/// Cells of the finest level that do not compute, though they are over two cells from the edge of that level.
int idle_finest_cells(const mesh::Grid& grid, const mesh::Overset& overset) {
  const mesh::Hierarchy hierarchy(grid);
  int idle = 0;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    if (grid.place(b).level + 1 < grid.level_count()) continue;
    for (const Index at : grid.blocks[b].cells) {
      if (overset.status[{b, at}] == Status::compute) continue;
      const mesh::LevelCell own = hierarchy.level_cell({b, at});
      bool surrounded = true;
      for (const Index near : grown(mesh::single(own.at), grid.dim, 2)) {
        const auto cell = hierarchy.resolve({own.root, own.level, near});
        surrounded = surrounded && (!cell || hierarchy.find(*cell));
      }
      idle += surrounded ? 1 : 0;
    }
  }
  return idle;
}

}  // namespace

TEST_CASE("interpolated patches assemble on every level, and their walls count once") {
  const auto request = GENERATE(
      geometry::GridRequest{"o_grid", {64, 24}}, geometry::GridRequest{"c_grid", {96, 24}},
      geometry::GridRequest{"o_grid", {64, 40}, {}, 1e-5}, geometry::GridRequest{"wing", {32, 12, 8}});
  auto [grid, surface, description] = geometry::generate(request);
  auto overset = assembly::assemble({}, grid);
  const auto unrefined = assembly::wetted_surface(grid, overset);
  for (int cycle = 0; cycle < (grid.dim == 2 ? 4 : 2); ++cycle) {
    const auto indicator = spots(grid, {{0, 0}, {1, 0}, {0.5, 0.07}, {1.2, 0, 1.5}});
    grid =
        adapt::refine_where(grid, overset, indicator, &*surface, {0.03, mesh::Coupling::interpolated}).grid;
    overset = assembly::assemble({}, grid);
    INFO(description << " Cycle " << cycle);
    REQUIRE(grid.level_count() > 1);
    CHECK(test::faults(grid, overset) == "");
    CHECK(idle_finest_cells(grid, overset) == 0);
    const auto wetted = assembly::wetted_surface(grid, overset);
    CHECK(std::hypot(wetted.net_area.x, wetted.net_area.y) < 1e-12);
    CHECK(wetted.area == Approx(unrefined.area).epsilon(0.005));
  }
}

TEST_CASE("patches on overlapping components assemble under either coupling") {
  const auto coupling = GENERATE(mesh::Coupling::conservative, mesh::Coupling::interpolated);
  mesh::Grid grid = geometry::cylinders_with_protrusion(24);
  auto overset = assembly::assemble({}, grid);
  for (int cycle = 0; cycle < 3; ++cycle) {
    const auto indicator = spots(grid, {{-0.45, 0.42}, {0, 0.1}, {1.8, 0.5}});
    grid = adapt::refine_where(grid, overset, indicator, nullptr, {0.05, coupling}).grid;
    overset = assembly::assemble({}, grid);
    CHECK(overset.count(Status::orphan) == 0);
    if (coupling == mesh::Coupling::interpolated) CHECK(test::faults(grid, overset) == "");
    CHECK(assembly::wetted_area(grid, overset) ==
          Approx(geometry::cylinders_with_protrusion_perimeter()).epsilon(0.002));
  }
}

#include <inlay/geometry/airfoil_grid.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/report/page.hpp>
#include <inlay/report/scenes.hpp>
#include <inlay/report/tables.hpp>
#include <inlay/report/view.hpp>

#include "support/catch.hpp"
#include "support/grids.hpp"
#include "support/windows.hpp"

using namespace inlay;

namespace {

/// The unit cube, with cells that lean.
mesh::Grid leaning_cube() {
  mesh::Grid grid;
  mesh::Block& block = grid.blocks.emplace_back("cube", mesh::Index(5, 4, 6), 3);
  for (const mesh::Index node : block.nodes) {
    const mesh::Point p{node[0] / 5.0, node[1] / 4.0, node[2] / 6.0};
    block.point(node) = {p.x, p.y, p.z + p.z * (1 - p.z) * (0.5 * p.x - 0.4 * p.y)};
  }
  return grid;
}

}  // namespace

TEST_CASE("a cut through a cube covers its section once") {
  const mesh::Grid cube = leaning_cube();
  const report::Sheet sheet = report::cut_scene(mesh::Territory(cube), cube, {2, 0.47}).sheets.at(0);
  double area = 0;
  for (std::size_t n = 0; n < sheet.points.size(); n += 4) {
    area += 0.5 * cross(sheet.points[n + 2] - sheet.points[n], sheet.points[n + 3] - sheet.points[n + 1]).z;
  }
  CHECK(sheet.cells.size() > 5 * 4);
  CHECK(area == Approx(1).epsilon(1e-12));
}

TEST_CASE("wall samples in any order join into one loop round a section") {
  const mesh::Grid grid = geometry::o_grid(geometry::naca_section("2412"), {.around = 31, .normal = 8});
  std::vector<flow::WallSample> wall;
  for (int n = 0; n < 31; ++n) wall.push_back({{0, {n * 7 % 31, 0}}, {1, false}});
  const auto lines = report::wall_lines(mesh::Territory(grid), grid, wall, {});
  REQUIRE(lines.size() == 1);
  REQUIRE(lines[0].size() == 32);
  for (int n = 0; n < 31; ++n) {
    const int step = (lines[0][n + 1].cell.at[0] - lines[0][n].cell.at[0] + 31) % 31;
    CHECK((step == 1 || step == 30));
  }
}

TEST_CASE("ranks that each hold a window make the views that one rank does", "[mpi]") {
  using namespace test;
  const mesh::Grid grid = patched(GENERATE(false, true) ? twisted(extruded(airfoil(), 4)) : airfoil(), 1);
  const mesh::Overset overset = seeded_overset(grid);
  const mesh::Field field = noise(grid, 2, 1);
  std::vector<flow::WallSample> wall;
  for (const mesh::Index at : layer(grid.blocks[0].cells, {1, false})) wall.push_back({{0, at}, {1, false}});
  const auto views = [&](const mesh::Territory& territory) {
    const mesh::Grid held = trimmed(territory, grid);
    const mesh::Overset own{trimmed(territory, overset.status), overset.receivers};
    std::vector<report::Layer> layers;
    for (const auto scale : {report::Scale::linear, report::Scale::logarithmic, report::Scale::two_sided})
      layers.push_back({"noise", trimmed(territory, field), scale});
    return std::pair(report::flow_view(territory, "", held, own, layers, wall, 2),
                     report::assembly_page(territory, "", held, own, "{}"));
  };
  const auto shared = views(dealt_out(grid, {11, 5, 3}));
  if (mesh::Comm::world().rank() == 0) CHECK((shared == views(mesh::Territory(grid))));
}

TEST_CASE("the answer is the last converged value, with the digits that its bar warrants") {
  report::Run run;
  run.cycles.push_back(
      {.forces = {.cd = 0.02264137}, .estimates = {{flow::Objective::drag, 0, 4.32e-5}}, .converged = true});
  run.cycles.push_back({.forces = {.cd = 6}, .converged = false});
  CHECK(report::answer(run) == "CD = 0.022641 ± 0.000043");
  CHECK(report::grouped(1234567) == "1,234,567");
  CHECK(report::grouped(999) == "999");
}

TEST_CASE("a spreadsheet takes no name for a formula") {
  CHECK(report::csv_text("wing, \"tip\"") == "\"wing, \"\"tip\"\"\"");
  for (const std::string name : {"=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1"}) {
    CHECK(report::csv_text(name) == "\"'" + name + "\"");
  }
}

TEST_CASE("a name in a page is never markup, even if it is not UTF-8") {
  mesh::Grid grid = leaning_cube();
  const std::string name = "</script><!--<b>\xff";
  grid.blocks[0].name = name;
  const std::string page =
      report::assembly_page(mesh::Territory(grid), name, grid, mesh::nested_overset(grid), "{}", name);
  CHECK_THAT(page, !Contains("<b>") && !Contains("<!--") && Contains("\\u003cb>") && Contains("&#60;b&#62;"));
  CHECK_THAT(page, Contains("<h1>No orphans</h1>"));
}

#include "io/samples.hpp"
#include "run/saved_run.hpp"
#include "support/catch.hpp"
#include "support/grids.hpp"
#include "support/windows.hpp"

using namespace inlay;
using namespace inlay::test;

TEST_CASE("a run that is saved from windows is read back on others", "[mpi]") {
  const mesh::Grid grid = patched(GENERATE(false, true) ? extruded(airfoil(), 3) : airfoil(160, 110), 1);
  const mesh::Territory writers = dealt_out(grid, {20, 9, 2});
  const mesh::Field state = noise(grid, 5, 1), psi = noise(grid, 5, 2), errors = noise(grid, 3, 3);
  adapt::Cycle part{.number = 1, .grid = trimmed(writers, grid), .axis_indicator = trimmed(writers, errors)};
  part.solution.state = trimmed(writers, state);
  part.solution.adjoints = {{flow::Objective::lift}, {flow::Objective::drag, trimmed(writers, psi)}};
  part.solution.loads.wall = {{.cp = 0.25}};
  const Scratch scratch;
  job::save_run(writers, scratch.path("run.bin"), {{{"mach", "0.5"}}, {{.cells = 7}}, true}, part);

  job::SavedRun saved(writers.comm(), scratch.path("run.bin"));
  CHECK(saved.record().fingerprint.at("mach") == "0.5");
  CHECK(saved.record().cycles.at(0).cells == 7);
  adapt::Cycle cycle = saved.outline(grid);
  CHECK((cycle.grid.blocks[0].points == grid.blocks[0].points));
  CHECK(cycle.grid.blocks[1].points.empty());
  CHECK(cycle.solution.loads.wall.at(0).cp == 0.25);

  const mesh::Territory readers = mesh::Territory::by_cells(writers.comm(), grid);
  saved.load(readers.window(), cycle);
  const mesh::Grid expected = trimmed(readers, grid);
  for (int b = 1; b < grid.blocks.size(); ++b)
    CHECK((cycle.grid.blocks[b].points == expected.blocks[b].points));
  CHECK((cycle.solution.state == trimmed(readers, state)));
  CHECK((cycle.solution.adjoints[1].psi == trimmed(readers, psi)));
  CHECK((cycle.axis_indicator == trimmed(readers, errors)));
  CHECK((cycle.solution.adjoints[0].psi.empty() && cycle.indicator.empty()));
}

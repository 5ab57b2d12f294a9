// Adaptation on grids of several overlapping components.

#include <inlay/adapt/driver.hpp>
#include <inlay/assembly/shared_volumes.hpp>
#include <inlay/flow/diagnostics.hpp>
#include <inlay/geometry/overset_cases.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

#include "estimate/coarse_donors.hpp"
#include "support/catch.hpp"
#include "support/grids.hpp"

using namespace inlay;
using mesh::Point;
using mesh::Status;

namespace {

/// A cylinder of diameter one, in a box round its wake, in a background of 16 by 12.
mesh::Grid nested(const Point& shift = {}) {
  mesh::Grid grid{.dim = 2};
  geometry::add_cylinder(grid, "body",
                         {.outer_radius = 1.5, .first_height = 0.03, .around = 40, .normal = 14});
  geometry::add_background(grid, "wake", Point{-2.6, -2.5} + shift, Point{5, 2.5} + shift, {38, 25});
  for (auto& boundary : grid.blocks.back().boundaries) boundary.kind = mesh::BoundaryKind::overset;
  geometry::add_background(grid, "far", {-6, -6}, {10, 6}, {36, 27});
  return grid;
}

bool computed_at(const mesh::Grid& grid, const mesh::Overset& overset, const Point& point) {
  const std::array<mesh::Index, 5> round{{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}};
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const mesh::Index at : grid.blocks[b].cells) {
      bool inside = overset.status[{b, at}] == Status::compute;
      for (int n = 0; n < 4 && inside; ++n) {
        const Point from = grid.blocks[b].point(at + round[n]), to = grid.blocks[b].point(at + round[n + 1]);
        inside = cross(to - from, point - from).z >= 0;
      }
      if (inside) return true;
    }
  }
  return false;
}

}  // namespace

TEST_CASE("a wide overlap leaves no place in the flow outside every compute cell, and counts each once") {
  std::mt19937 random(GENERATE(1, 2, 3));
  std::uniform_real_distribution<double> any(-1, 1);
  const mesh::Grid grid = nested({0.2 * any(random), 0.2 * any(random)});
  const mesh::Overset wide = assembly::assemble({}, grid, {.wide_overlap = true});
  REQUIRE(wide.count(Status::orphan) == 0);
  int gaps = 0;
  for (int n = 0; n < 3000; ++n) {
    const Point point{3 * any(random), 3 * any(random)};
    if (norm(point) > 0.5 && !computed_at(grid, wide, point)) ++gaps;
  }
  CHECK(gaps == 0);

  const auto volume = [&](const mesh::CellRef& cell) {
    return cell_volume(grid.blocks[cell.block], 2, cell.at);
  };
  double all = 0, shared = 0;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const mesh::Index at : grid.blocks[b].cells)
      all += wide.status[{b, at}] == Status::compute ? volume({b, at}) : 0;
  }
  for (const mesh::SharedVolume& one : assembly::shared_volumes({}, grid, wide))
    shared += one.part * volume(one.cell);
  CHECK(shared == Approx(all - (16 * 12 - std::numbers::pi / 4)).epsilon(0.1));
}

TEST_CASE("error at a fringe goes to donors that have stayed coarse", "[mpi]") {
  const auto comm = mesh::Comm::world();
  const auto assemble = [&](const mesh::Grid& grid) { return assembly::assemble(comm, grid); };
  mesh::Grid grid = nested();
  const int levels = GENERATE(0, 3);
  for (int level = 0; level < levels; ++level) {
    mesh::Field indicator(grid);
    for (int b = 0; b < grid.blocks.size(); ++b) {
      for (const mesh::Index at : grid.blocks[b].cells)
        indicator[{b, at}] =
            grid.place(b).root == 1 && norm(grid.blocks[b].point(at) - Point{4.6, 0}) < 0.5 ? 1 : 0;
    }
    grid = adapt::refine_where(grid, assemble(grid), indicator, nullptr, {.fraction = 0.5}).grid;
  }
  const mesh::Overset overset = assemble(grid);
  const mesh::Composite composite(grid, overset);
  const mesh::Partition partition(comm, composite);
  std::vector<double> errors(partition.cells().size(), 1), gains(3);
  adapt::blame_coarse_donors(partition, composite, errors);
  for (std::size_t n = 0; n < errors.size(); ++n)
    gains[grid.place(partition.cells()[n].block).root] += errors[n] - 1;
  comm.sum(gains);
  CHECK(gains[0] == 0);
  CHECK(gains[1] == -gains[2]);
  CHECK((gains[2] > 0) == (levels > 0));
}

TEST_CASE("friction makes the entropy of a slow viscous flow, and interfaces next to none", "[mpi]") {
  const mesh::Grid roots = nested();
  adapt::Problem problem{mesh::Comm::world(),
                         std::make_shared<geometry::Surface>(roots),
                         {.mach = 0.2, .model = flow::Model::laminar, .reynolds = 20}};
  problem.adapt.cycles = 3;
  std::vector<double> bars;
  const adapt::Cycle last =
      adapt::run_cycles(problem, distributed(problem.comm, roots), [&](const adapt::Cycle& cycle) {
        bars.push_back(cycle.summary.estimates[0].error_bar);
      }).last;
  CHECK(bars.at(3) < bars[0] / 4);
  const flow::DragSplit split =
      flow::split_drag(problem.comm, last.grid, last.overset, problem.flow, last.solution.state,
                       assembly::shared_volumes(problem.comm, last.grid, last.overset));
  CHECK(split.total == Approx(last.summary.cd_oswatitsch).epsilon(1e-6));
  CHECK(split.viscous == Approx(split.total).epsilon(0.01));
  for (const flow::InterfaceDrag& part : split.interfaces) CHECK(std::abs(part.cd) < 0.005 * split.total);
}

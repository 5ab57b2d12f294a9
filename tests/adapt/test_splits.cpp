// Patches that have a level for each axis.

#include <set>

#include <inlay/assembly/assemble.hpp>
#include <inlay/flow/operator.hpp>
#include <inlay/geometry/catalogue.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/transfer.hpp>

#include "grouping/planning.hpp"
#include "refinement_support.hpp"
#include "support/catch.hpp"
#include "support/grids.hpp"

using namespace inlay;
using mesh::CellRef;
using mesh::Grid;
using mesh::Index;
using mesh::Point;

namespace {

/// A ring, or twelve blocks whose axes are turned at random.
Grid round_grid(int dim, int seed) {
  test::Dice dice{std::uint64_t(seed)};
  return dim == 2 ? test::ring(48, 12, 0.1, 1.1) : test::cubed_sphere(6, 2, 0.4, 1.05, dice);
}

Grid cartesian_grid(int dim) {
  const Index cells = dim == 2 ? Index(24, 20) : Index(10, 8, 8);
  Grid grid{dim, {test::mapped_block(cells, dim, [](Index at) {
              return Point{1.0 * at[0], 1.0 * at[1], 1.0 * at[2]};
            })}};
  test::close_faces(grid, [](const Point&) { return mesh::BoundaryKind::farfield; });
  return grid;
}

int kinds_of_patch(const Grid& grid) {
  std::set<Index> levels;
  for (int b = grid.root_count(); b < grid.blocks.size(); ++b) levels.insert(grid.place(b).levels(grid.dim));
  return int(levels.size());
}

std::vector<CellRef> compute_cells(const Grid& grid, const mesh::Overset& overset) {
  std::vector<CellRef> cells;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const Index at : grid.blocks[b].cells) {
      if (overset.status[{b, at}] == mesh::Status::compute) cells.push_back({b, at});
    }
  }
  return cells;
}

/// The largest flux out of a cell in uniform flow, with far field in place of every wall.
double uniform_residual(Grid grid, const mesh::Overset& overset) {
  for (mesh::Block& block : grid.blocks) {
    for (mesh::Boundary& boundary : block.boundaries) {
      if (is_wall(boundary.kind)) boundary.kind = mesh::BoundaryKind::farfield;
    }
  }
  const mesh::Composite composite(grid, overset);
  flow::Operator equations(composite, {.mach = 0.7, .alpha = 11},
                           mesh::Partition(mesh::Comm::world(), composite));
  std::vector<double> q;
  const flow::State uniform = flow::free_stream(equations.settings(), grid.dim);
  for (int n = 0; n < equations.cell_count(); ++n)
    q.insert(q.end(), uniform.begin(), uniform.begin() + equations.width());
  equations.set_state(q);
  double largest = 0;
  for (const double flux : equations.residual()) largest = std::max(largest, std::abs(flux));
  return largest;
}

}  // namespace

TEST_CASE("mixed splits fill a grid once, and cells that touch are within a level along each axis") {
  const int dim = GENERATE(2, 3), seed = GENERATE(1, 2, 3);
  const Grid grid = test::mixed(cartesian_grid(dim), 3, seed);
  REQUIRE(kinds_of_patch(grid) > 2 * dim - 1);
  const int deepest = grid.level_count() - 1;
  const mesh::Box all = refined(grid.blocks[0].cells, dim, deepest);
  std::vector<std::optional<Index>> painted(all.size());
  int faults = 0;
  for (const auto& [b, at] : compute_cells(grid, mesh::nested_overset(grid))) {
    const Index levels = grid.place(b).levels(dim);
    const Index rest = mesh::axis_levels(dim, deepest, levels);
    for (const Index fine : refined_by(single(grid.place(b).cells().lo + at), rest))
      faults += int(std::exchange(painted[all.offset(fine)], levels).has_value());
  }
  REQUIRE(faults + std::count(painted.begin(), painted.end(), std::nullopt) == 0);
  for (const Index at : all) {
    for (const Index next : intersection(grown(single(at), dim, 1), all))
      faults += int(axes_above(*painted[all.offset(at)], *painted[all.offset(next)] + Index(1, 1, 1)) != 0);
  }
  CHECK(faults == 0);
}

TEST_CASE("the nodes of mixed splits are those of uniform refinement, to the last bit") {
  const int dim = GENERATE(2, 3), seed = GENERATE(1, 2);
  const Grid roots = round_grid(dim, seed);
  const geometry::Surface surface(roots);
  const Grid grid = test::mixed(roots, dim == 2 ? 3 : 2, seed, &surface);
  REQUIRE(kinds_of_patch(grid) > dim);
  std::vector<Grid> uniform{roots};
  while (uniform.size() < grid.level_count())
    uniform.push_back(adapt::refine_uniformly(uniform.back(), &surface));
  int misses = 0;
  for (int b = grid.root_count(); b < grid.blocks.size(); ++b) {
    const mesh::Patch patch = grid.place(b);
    const mesh::Block &block = grid.blocks[b], &whole = uniform[patch.level].blocks[patch.root];
    for (const Index node : block.nodes)
      misses += int(block.point(node) != whole.point(patch.box.lo + refined_by(node, patch.lag)));
    for (const mesh::Connection& link : block.connections) {
      for (const Index node : layer(nodes_of(link.cells, dim), link.face))
        misses +=
            int(norm(block.point(node) - grid.blocks[link.donor].point(link.transform.node(node))) > 1e-12);
    }
  }
  CHECK(misses == 0);
}

TEST_CASE("uniform flow crosses mixed splits, also where connections turn the axes", "[mpi]") {
  const int dim = GENERATE(2, 3), seed = GENERATE(1, 2, 3, 4);
  const Grid roots = round_grid(dim, seed);
  const geometry::Surface surface(roots);
  const Grid grid = test::mixed(roots, 3, seed, &surface);
  REQUIRE(kinds_of_patch(grid) > dim);
  CHECK(uniform_residual(grid, mesh::nested_overset(grid)) < 1e-12);
}

TEST_CASE("many districts plan valid patches, the same on any ranks, and few more cells than one", "[mpi]") {
  const int dim = GENERATE(2, 3), seed = GENERATE(1, 2);
  const Grid grid = test::mixed(round_grid(dim, seed), 2, seed);
  const mesh::Overset overset = mesh::nested_overset(grid);
  mesh::Field errors(grid, dim);
  test::Dice dice{std::uint64_t(seed)};
  for (auto& block : errors.blocks)
    std::ranges::generate(block, [&] { return std::pow(dice.real(), 50) + 1e-9; });
  const adapt::RefinementOptions options{.fraction = 0.1 / (1 << dim),
                                         .mirror = dim == 2,
                                         .drop_below = 0,
                                         .whole_columns = true,
                                         .by_axis = true};
  const auto planned = [&](const mesh::Comm& comm, int districts) {
    const mesh::Territory territory = working_territory(comm, grid, overset);
    const adapt::Plan plan = adapt::plan_refinement(territory, grid, overset, errors, options,
                                                    overset.count(mesh::Status::compute) / districts + 1);
    return adapt::subdivide(grid, plan.patches, nullptr, options);
  };
  const Grid one = planned({}, 1), many = planned({}, 8), spread = planned(mesh::Comm::world(), 8);
  REQUIRE(whole_window(spread) == whole_window(many));
  for (int b = 0; b < many.blocks.size(); ++b) REQUIRE(spread.blocks[b].points == many.blocks[b].points);
  CHECK(uniform_residual(many, mesh::nested_overset(many)) < 1e-12);
  const auto cells = [](const Grid& next) {
    return double(mesh::nested_overset(next).count(mesh::Status::compute));
  };
  CHECK(cells(one) > 1.2 * cells(grid));
  CHECK(cells(many) == within(0.15 * cells(one)).of(cells(one)));
  if (dim == 3) return;
  std::set<Point,
           decltype([](const Point& a, const Point& b) { return std::pair(a.x, a.y) < std::pair(b.x, b.y); })>
      centres;
  for (const auto& [b, at] : compute_cells(many, mesh::nested_overset(many))) {
    const Point centre = 1e6 * cell_centre(many.blocks[b], dim, at);
    centres.insert({std::round(centre.x), std::round(centre.y)});
  }
  CHECK(std::ranges::all_of(centres, [&](const Point& p) { return centres.contains({p.x, -p.y}); }));
}

TEST_CASE("uniform flow crosses the fringes of overset components with mixed splits") {
  const auto assemble = [](const Grid& grid) { return assembly::assemble({}, grid); };
  const Grid grid = test::mixed(geometry::generate({.name = "flap"}).grid, 2, 5, nullptr, assemble);
  REQUIRE(kinds_of_patch(grid) > 3);
  CHECK(uniform_residual(grid, assemble(grid)) < 1e-10);
}

TEST_CASE("a linear field passes exactly from one set of mixed splits to another") {
  const int dim = GENERATE(2, 3), seed = GENERATE(1, 2);
  const Grid from = test::mixed(cartesian_grid(dim), 3, seed),
             to = test::mixed(cartesian_grid(dim), 3, seed + 10);
  const auto exact = [&](const Grid& grid, const CellRef& cell) {
    return dot(cell_centre(grid.blocks[cell.block], dim, cell.at), {1, -2, 3});
  };
  const mesh::Overset overset = mesh::nested_overset(from);
  mesh::Field field(from);
  for (const CellRef& cell : compute_cells(from, overset)) field[cell] = exact(from, cell);
  complete({from, overset}, field);
  const mesh::Field carried = transfer({from, overset}, field, to);
  double worst = 0;
  for (const CellRef& cell : compute_cells(to, mesh::nested_overset(to)))
    worst = std::max(worst, std::abs(carried[cell] - exact(to, cell)));
  CHECK(worst < 1e-11);
}

TEST_CASE("a boundary layer is halved along the wall in whole columns, and across it in part") {
  const Grid roots = test::ring(32, 20, 1e-4, 1.5);
  const int axis = GENERATE(0, 1);
  mesh::Field errors(roots, 2, 1e-9);
  errors.values({0, {9, 3}})[axis] = 1;
  const Grid grid = adapt::refine_where(roots, mesh::nested_overset(roots), errors, nullptr,
                                        {.fraction = 1e-4, .whole_columns = true, .by_axis = true})
                        .grid;
  REQUIRE(grid.blocks.size() == 2);
  const mesh::Patch patch = grid.place(1);
  CHECK(patch.halved_axes(2) == 1 << axis);
  const mesh::Box parents = patch.parents(2).box;
  // The cells of the first 17 layers are over three times as long as they are high.
  CHECK((axis == 0 ? parents.lo[1] == 0 && parents.hi[1] >= 17 : parents.extent(1) == 2));
}

TEST_CASE("a grid with mixed splits can be refined along every axis too") {
  const Grid grid = test::mixed(round_grid(3, 1), 2, 1);
  const mesh::Overset overset = mesh::nested_overset(grid);
  const mesh::Field indicator = test::indicator_of(grid, [](const Point& at) { return std::exp(3 * at.x); });
  const Grid next =
      adapt::refine_where(grid, overset, indicator, nullptr, {.fraction = 0.02, .drop_below = 0}).grid;
  CHECK(mesh::nested_overset(next).count(mesh::Status::compute) >
        1.1 * double(overset.count(mesh::Status::compute)));
  CHECK(uniform_residual(next, mesh::nested_overset(next)) < 1e-12);
}

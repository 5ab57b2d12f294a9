#include <inlay/assembly/assemble.hpp>
#include <inlay/assembly/exchange.hpp>
#include <inlay/assembly/quality.hpp>
#include <inlay/geometry/airfoil_grid.hpp>
#include <inlay/geometry/blocks.hpp>
#include <inlay/io/grid_file.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

#include "placements.hpp"
#include "support/catch.hpp"
#include "support/shared.hpp"

using namespace inlay;
using assembly::assemble;
using mesh::CellRef;
using mesh::Index;
using mesh::Point;
using mesh::Status;

namespace {

Point centre(const mesh::Grid& grid, const CellRef& cell) {
  return cell_centre(grid.blocks[cell.block], grid.dim, cell.at);
}

void add_box(mesh::Grid& grid, const std::string& name, const Point& lo, const Point& hi, int cells) {
  geometry::add_background(grid, name, lo, hi, {cells, cells, cells});
  for (auto& boundary : grid.blocks.back().boundaries) boundary.kind = mesh::BoundaryKind::overset;
}

bool in_cylinder(const Point& p) { return norm(p) < 0.499; }

mesh::Triangles octahedron(double radius) {
  mesh::Triangles surface{
      {{radius, 0, 0}, {-radius, 0, 0}, {0, radius, 0}, {0, -radius, 0}, {0, 0, radius}, {0, 0, -radius}}};
  for (int n = 0; n < 8; ++n) surface.corners.push_back({n & 1, 2 + (n >> 1 & 1), 4 + (n >> 2)});
  return surface;
}

}  // namespace

TEST_CASE("a grid without overset boundaries computes everywhere") {
  mesh::Grid grid{.dim = 2};
  geometry::add_background(grid, "far", {0, 0}, {1, 1}, {5, 4});
  CHECK(assemble({}, grid).count(Status::compute) == 20);
  CHECK(assembly::describe_orphans(grid, assemble({}, grid)).empty());
}

TEST_CASE("a fine box keeps all but two layers, and the background is blanked under it") {
  mesh::Grid grid{.dim = GENERATE(2, 3)};
  geometry::add_background(grid, "far", {0, 0, 0}, {20, 20, 20}, {20, 20, 20});
  add_box(grid, "fine", {4, 4, 4}, {16, 16, 16}, 24);
  const auto overset = assemble({}, grid);
  CHECK(test::faults(grid, overset) == "");
  CHECK(std::ranges::count(overset.status.blocks[1], Status::compute) == std::pow(20, grid.dim));
  // The fine fringe reaches 0.75 into the box, so the two outer layers of coarse cells in it are donors.
  CHECK(std::ranges::count(overset.status.blocks[0], Status::compute) ==
        std::pow(20, grid.dim) - std::pow(8, grid.dim));
  CHECK(std::ranges::count(overset.status.blocks[0], Status::blanked) == std::pow(4, grid.dim));

  SECTION("unless the background has the priority") {
    const auto turned = assemble({}, grid, {.priorities = {{"far", 100}}});
    CHECK(test::faults(grid, turned) == "");
    CHECK(std::ranges::count(turned.status.blocks[1], Status::compute) == 0);
    CHECK_THROWS_WITH(assemble({}, grid, {.priorities = {{"near", 2}}}), Contains("no zone \"near\""));
    CHECK_THROWS_AS(assemble({}, grid, {.priorities = {{"far", 0}}}), InputError);
  }
}

TEST_CASE("fifty placements of cylinders are valid") {
  for (int seed = 0; seed < 50; ++seed) {
    const auto [grid, truth, area] = test::placement(seed, 2, 32);
    const auto overset = assemble({}, grid);
    INFO(grid.source << assembly::describe_orphans(grid, overset));
    CHECK(test::faults(grid, overset, truth) == "");
    CHECK(assembly::wetted_area(grid, overset) == Approx(area).epsilon(0.005));
  }
}

TEST_CASE("two spheres with a gap of 5% of a diameter are valid") {
  const auto [grid, truth, area] = test::placement(0, 3, 28);
  const auto overset = assemble({}, grid);
  CHECK(test::faults(grid, overset, truth) == "");
  CHECK(assembly::wetted_area(grid, overset) == Approx(area).epsilon(0.005));
}

TEST_CASE("no stencil reaches through a trailing edge that is thinner than a background cell") {
  mesh::Grid grid{.dim = 2};
  const auto section = geometry::placed(geometry::naca_section("0004"), 1, GENERATE(0, 7, 41), {0, 0.003});
  grid.blocks.push_back(geometry::near_body_block(section, {128, 32, 0.6}, 0));
  geometry::add_background(grid, "far", {-2, -2}, {3, 2}, {100, 80});
  // With the priority, the background computes as close to the wall as its hole allows.
  const int way = GENERATE(0, 1, 2);
  const auto overset = assemble({}, grid,
                                way == 2 ? assembly::Options{.cutter = assembly::Cutter::xray}
                                         : assembly::Options{.priorities = {{"far", way == 0 ? 1 : 1e6}}});
  CHECK(overset.count(Status::flood_seed) > 0);
  const auto inside = test::inside_walls(grid, [](int) { return true; });
  CHECK(test::faults(grid, overset, {inside}) == "");
  int through = 0;
  for (const Index at : grown(grid.blocks[1].cells, 2, -2)) {
    if (overset.status[{1, at}] != Status::compute) continue;
    for (const int axis : {0, 1}) {
      const Point from = centre(grid, {1, shifted(at, axis, -2)}),
                  to = centre(grid, {1, shifted(at, axis, 2)});
      for (int n = 0; n <= 200; ++n) through += inside(from + n / 200.0 * (to - from)) ? 1 : 0;
    }
  }
  CHECK(through == 0);
}

TEST_CASE("a flood that leaks through a slit in the wall is replaced by a cut along the surface") {
  mesh::Grid grid = test::cylinder_in_background(1.5, 120);
  auto& boundaries = grid.blocks[0].boundaries;
  boundaries.push_back(boundaries[0]);
  boundaries.push_back(boundaries[0]);
  boundaries[0].cells.hi[0] = boundaries[2].cells.lo[0] = 21;
  boundaries[2].cells.hi[0] = boundaries[3].cells.lo[0] = 27;
  boundaries[2].kind = mesh::BoundaryKind::outflow;
  assembly::History history;
  const auto overset = assemble({}, grid, {}, history);
  CHECK(history.leaks > 0);
  CHECK(test::faults(grid, overset, {in_cylinder, {{2.5, 2.5}, {0, -2}, {0, -0.6}}}) == "");
}

TEST_CASE("a grid that lies wholly inside a body is flooded") {
  mesh::Grid grid = test::cylinder_in_background(1.5, 60);
  add_box(grid, "buried", {-0.2, -0.2}, {0.2, 0.2}, 20);
  const auto overset = assemble({}, grid);
  CHECK(test::faults(grid, overset, {in_cylinder}) == "");
  CHECK(std::ranges::count(overset.status.blocks[2], Status::flooded) == 399);
}

TEST_CASE("a fringe that has no donors is drawn back to where it has") {
  // The fine box reaches out of the background, where nothing can feed it.
  mesh::Grid grid{.dim = 2};
  geometry::add_background(grid, "far", {0, 0}, {20, 20}, {20, 20});
  add_box(grid, "fine", {10, 4}, {23, 16}, 30);
  assembly::History history;
  const auto overset = assemble({}, grid, {}, history);
  CHECK(history.repaired > 0);
  CHECK(test::faults(grid, overset, {{}, {{19.9, 10}, {15, 10}}}) == "");
  CHECK(overset.status[{1, {12, 15}}] == Status::compute);
}

TEST_CASE("orphans are marked, and the message gives their place and cause") {
  const auto message = [](const mesh::Grid& grid) {
    const auto overset = assemble({}, grid);
    CHECK(overset.count(Status::orphan) > 0);
    return assembly::describe_orphans(grid, overset);
  };
  CHECK_THAT(message(test::cylinder_in_background(0.8, 30)),
             Contains("zone \"body\"") && Contains("first at i=") &&
                 Contains("overlap with zone \"far\" is too narrow"));

  mesh::Grid alone = test::cylinder_in_background(1.5, 30);
  alone.blocks.pop_back();
  CHECK_THAT(message(alone), Contains("192 orphan cells") && Contains("no other zone covers"));

  mesh::Grid tight{.dim = 2};
  for (const double x : {-0.51, 0.51}) {
    geometry::add_cylinder(tight, x < 0 ? "left" : "right", {{x, 0}, 0.5, 1.5, 0.02, 16, 20});
  }
  geometry::add_background(tight, "far", {-4, -4}, {4, 4}, {80, 80});
  CHECK_THAT(message(tight),
             Contains("too coarse for the gap") && Contains("\"left\"") && Contains("\"right\""));
}

TEST_CASE("a body that fits between the background's centres does not pass unseen") {
  for (const double outer_radius : {0.03, 1.5}) {
    mesh::Grid grid{.dim = 2};
    geometry::add_cylinder(grid, "wire", {{0.04, 0.04}, 0.01, outer_radius, 0.001, 12, 60});
    geometry::add_background(grid, "far", {-4, -4}, {4, 4}, {40, 40});
    const auto overset = assemble({}, grid);
    CHECK(overset.status[{1, {20, 20}}] == Status::flood_seed);
    CHECK((overset.count(Status::orphan) > 0) == (outer_radius < 1));
  }
}

TEST_CASE("a closed surface and a function cut the same cells") {
  mesh::Grid grid{.dim = GENERATE(2, 3)};
  geometry::add_background(grid, "far", {-3, -3, -3}, {3, 3, 3}, {30, 30, 30});
  add_box(grid, "near", {-2.4, -2.4, -2.4}, {2.4, 2.4, 2.4}, 20);
  const auto within = [](const Point& p) { return std::abs(p.x) + std::abs(p.y) + std::abs(p.z) < 0.83; };
  const auto by_surface = assemble({}, grid, {.cuts = {{"diamond", octahedron(0.83), {}, {"far"}}}});
  const auto by_function = assemble({}, grid, {.cuts = {{"diamond", {}, within, {"far"}}}});
  CHECK(test::faults(grid, by_surface) == "");
  CHECK(by_surface.status == by_function.status);
  int wrong = 0;
  for (const Index at : grid.blocks[0].cells)
    wrong += within(centre(grid, {0, at})) != (by_surface.status[{0, at}] == Status::cut);
  CHECK(wrong == 0);
  CHECK(std::ranges::count(by_surface.status.blocks[1], Status::compute) > 0);

  auto open = octahedron(1);
  open.corners.pop_back();
  CHECK_THROWS_WITH(assemble({}, grid, {.cuts = {{"open.stl", open}}}),
                    Contains("open.stl") && Contains("closed"));
}

TEST_CASE("the result does not depend on the ranks or on how the searches are balanced", "[mpi]") {
  const auto world = mesh::Comm::world();
  for (const auto& grid : {geometry::cylinders_with_protrusion(), geometry::patched_sphere(12),
                           test::placement(9, 2, 32).grid}) {
    const auto alone = assemble({}, grid);
    assembly::History history;
    for (int run = 0; run < 2; ++run) {
      const auto shared = assemble(world, grid, {}, history);
      CHECK(shared.status == alone.status);
      CHECK(std::ranges::equal(shared.receivers, alone.receivers, [](const auto& a, const auto& b) {
        return a.cell == b.cell && a.donors == b.donors && a.weights == b.weights;
      }));
      CHECK(std::ranges::equal(shared.wall_shares, alone.wall_shares, {}, &mesh::WallShare::area,
                               &mesh::WallShare::area));
    }
  }
}

TEST_CASE("the exchange fills a linear field, and its transpose passes a dot-product test", "[mpi]") {
  const auto world = mesh::Comm::world();
  const mesh::Grid grid = test::cylinder_in_background(1.5, 50);
  const auto overset = assemble(world, grid);
  std::map<CellRef, assembly::Place> places;
  std::vector<CellRef> own;
  std::vector<std::int64_t> counts(world.size());
  for (int b = 0; b < 2; ++b) {
    for (const Index at : grid.blocks[b].cells) {
      const int rank = (at[0] / 3 + at[1]) % world.size();
      places[{b, at}] = {rank, counts[rank]++};
      if (rank == world.rank()) own.push_back({b, at});
    }
  }
  const assembly::Exchange exchange(world, overset, 2, [&](const CellRef& cell) { return places.at(cell); });

  std::vector<double> positions;
  for (const CellRef& cell : own) {
    const Point p = overset.status[cell] == Status::compute ? centre(grid, cell) : Point{1e9, 1e9};
    positions.insert(positions.end(), {p.x, p.y});
  }
  exchange.interpolate(positions, 2);
  double error = 0;
  for (std::size_t n = 0; n < own.size(); ++n) {
    if (overset.status[own[n]] != Status::interpolated) continue;
    error = std::max(error, norm(Point{positions[2 * n], positions[2 * n + 1]} - centre(grid, own[n])));
  }
  CHECK(error < 1e-13);

  std::vector<double> u, v;
  for (std::size_t n = 0; n < 2 * own.size(); ++n) {
    u.push_back(std::sin(1.7 * n + world.rank()));
    v.push_back(std::cos(0.3 * n * n));
  }
  auto forward = u, backward = v;
  exchange.interpolate(forward, 2);
  exchange.transpose(backward, 2);
  const auto product = [&](const auto& a, const auto& b) {
    return world.sum(std::inner_product(a.begin(), a.end(), b.begin(), 0.0));
  };
  CHECK(product(forward, v) == Approx(product(u, backward)).epsilon(0).margin(1e-11));
}

TEST_CASE("the overset airfoil has the statuses that ADflow gives it", "[mpi][shared]") {
  const auto path = test::shared_file("adflow/naca0012_L2_overset.cgns");
  if (!path) return;
  const mesh::Grid grid = io::read_grid(*path);
  const auto overset = assemble(mesh::Comm::world(), grid);
  CHECK(test::faults(grid, overset) == "");
  CHECK(overset.count(Status::compute) == 28224);
  CHECK(overset.count(Status::interpolated) == 1506);
  CHECK(norm(assembly::wetted_surface(grid, overset).net_area) < 1e-12);
}

TEST_CASE("the overset ONERA M6 is valid, and has the wetted area that ADflow gives it", "[shared]") {
  const auto path = test::shared_file("adflow/m6_overset.cgns");
  if (!path) return;
  const mesh::Grid grid = io::read_grid(*path);
  const auto overset = assemble({}, grid);
  const auto in_wing = test::inside_walls(grid, [](int) { return true; });
  CHECK(test::faults(grid, overset) == "");
  int inside = 0, computing = 0;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    if (!grid.blocks[b].name.starts_with("far")) continue;
    for (const Index at : grid.blocks[b].cells) {
      if (!in_wing(centre(grid, {b, at}))) continue;
      ++inside;
      computing += int(overset.status[{b, at}]) >= int(Status::interpolated);
    }
  }
  CHECK(inside > 1000);
  CHECK(computing == 0);
  CHECK(assembly::wetted_area(grid, overset) == Approx(1.55862).epsilon(1e-5));
}

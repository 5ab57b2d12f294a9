#include <inlay/assembly/distributed.hpp>
#include <inlay/geometry/airfoil_grid.hpp>
#include <inlay/geometry/blocks.hpp>
#include <inlay/geometry/catalogue.hpp>
#include <inlay/mesh/ranks/fetch.hpp>

#include "placements.hpp"
#include "support/catch.hpp"

using namespace inlay;
using mesh::Point;
using mesh::Status;

namespace {

/// Assembles with each rank holding the nodes of its window alone, and compares all with one rank's result.
/// Returns the whole that the ranks have made.
mesh::Overset assemble_in_pieces(const mesh::Grid& grid, const assembly::Options& options = {}) {
  const auto world = mesh::Comm::world();
  const auto territory = mesh::Territory::by_cells(world, grid);
  const mesh::Grid piece = fetch_grid(territory, grid, territory.window());
  assembly::History history, history_alone;
  const mesh::Overset own = assembly::assemble(territory, piece, options, history);
  const mesh::Overset alone = assembly::assemble(mesh::Comm(), grid, options, history_alone);
  CHECK(own.status.boxes == territory.window());
  CHECK(std::ranges::is_sorted(own.receivers, {}, &mesh::Receiver::cell));
  CHECK(std::ranges::all_of(own.receivers,
                            [&](const auto& r) { return territory.owner(r.cell) == world.rank(); }));
  CHECK(history.leaks == history_alone.leaks);
  CHECK(history.repaired == history_alone.repaired);

  mesh::Overset whole{fetch_field(territory, own.status, whole_window(grid)), world.all_gather(own.receivers),
                      own.wall_shares};
  std::ranges::sort(whole.receivers, {}, &mesh::Receiver::cell);
  CHECK((whole.status == alone.status));
  CHECK(std::ranges::equal(whole.receivers, alone.receivers, [](const auto& a, const auto& b) {
    return a.cell == b.cell && a.base == b.base && a.donors == b.donors && a.weights == b.weights;
  }));
  CHECK(std::ranges::equal(whole.wall_shares, alone.wall_shares, {}, &mesh::WallShare::area,
                           &mesh::WallShare::area));

  const auto quality = assembly::measure_quality(territory, piece, own),
             expected = assembly::measure_quality(grid, alone);
  CHECK(quality.histogram == expected.histogram);
  CHECK(quality.mean == Approx(expected.mean).epsilon(1e-12));
  CHECK(quality.linear_error < 1e-11);
  CHECK(assembly::wetted_surface(territory, piece, own).area ==
        Approx(assembly::wetted_area(grid, alone)).epsilon(1e-12));
  CHECK(assembly::describe_orphans(territory, piece, own) == assembly::describe_orphans(grid, alone));
  CHECK(assembly::describe_narrow_fringes(territory, piece, own) ==
        assembly::describe_narrow_fringes(grid, alone));
  return whole;
}

void add_box(mesh::Grid& grid, const Point& lo, const Point& hi, int cells) {
  geometry::add_background(grid, "box", lo, hi, {cells, cells, cells});
  for (auto& boundary : grid.blocks.back().boundaries) boundary.kind = mesh::BoundaryKind::overset;
}

}  // namespace

TEST_CASE("ranks that hold only their own nodes make one rank's assembly, with each cutter", "[mpi]") {
  using enum assembly::Cutter;
  for (int seed = 0; seed < 9; ++seed) {
    const auto [grid, truth, area] = test::placement(seed, 2, 32);
    const assembly::Options options{.cutter = std::array{implicit, xray, flood}[seed % 3],
                                    .wide_overlap = seed % 2 == 1};
    CAPTURE(seed);
    CHECK(test::faults(grid, assemble_in_pieces(grid, options), truth) == "");
  }
}

TEST_CASE("they do so across seams, wakes, thin cells and overlapping walls", "[mpi]") {
  for (const auto& grid : {geometry::cylinders_with_protrusion(), geometry::generate({"flap"}).grid,
                           geometry::patched_sphere(14), geometry::spheres(2, 24)}) {
    CAPTURE(grid.source);
    CHECK(test::faults(grid, assemble_in_pieces(grid, {.wide_overlap = grid.dim == 3})) == "");
  }
}

TEST_CASE("they do so where every centre lies on a face between dual cells", "[mpi]") {
  // The box runs against the background, and each of the background's centres is also one of its own.
  mesh::Grid grid{.dim = GENERATE(2, 3)};
  geometry::add_background(grid, "far", {0, 0, 0}, {1.8, 1.8, 1.8}, {18, 18, 18});
  add_box(grid, {0.3, 0.3, 0.3}, {1.5, 1.5, 1.5}, 36);
  for (Point& point : grid.blocks[1].points) point = {1.8 - point.x, 1.8 - point.y, point.z};
  grid.blocks[1].points[0].x += 1e-3;  // So that it is walked.
  CHECK(test::faults(grid, assemble_in_pieces(grid)) == "");
}

TEST_CASE("they do so with a leak, a cut, a buried grid, a repair, narrow fringes and orphans", "[mpi]") {
  mesh::Grid slit = test::cylinder_in_background(1.5, 120);
  auto& boundaries = slit.blocks[0].boundaries;
  boundaries.push_back(boundaries[0]);
  boundaries[0].cells.hi[0] = boundaries.back().cells.lo[0] = 90;
  boundaries.back().kind = mesh::BoundaryKind::outflow;
  add_box(slit, {-0.2, -0.2}, {0.2, 0.2}, 20);
  const auto beside = [](const Point& p) { return norm(p - Point{0, 1}) < 0.1; };
  CHECK(assemble_in_pieces(slit, {.cuts = {{"disc", {}, beside, {"far"}}}}).count(Status::cut) > 0);

  mesh::Grid reaching_out{.dim = 2};
  geometry::add_background(reaching_out, "far", {0, 0}, {20, 20}, {20, 20});
  add_box(reaching_out, {10, 4}, {23, 16}, 30);
  CHECK(test::faults(reaching_out, assemble_in_pieces(reaching_out)) == "");

  int narrow = 0, orphaned = 0;
  for (int cells = 24; cells < 60; cells += 3) {
    const mesh::Grid grid = test::cylinder_in_background(0.9, cells);
    const auto overset = assemble_in_pieces(grid, {.narrow_fringes = true});
    narrow += assembly::describe_narrow_fringes(grid, overset).empty() ? 0 : 1;
    orphaned += overset.count(Status::orphan) > 0 ? 1 : 0;
  }
  CHECK(narrow > 0);
  CHECK(orphaned > 0);
}

TEST_CASE("they do so with fewer tiles than ranks, and without any search", "[mpi]") {
  mesh::Grid grid{.dim = 2};
  geometry::add_background(grid, "far", {0, 0}, {8, 8}, {8, 8});
  CHECK(assemble_in_pieces(grid).count(Status::compute) == 64);
  add_box(grid, {3, 3}, {5, 5}, 8);
  CHECK(test::faults(grid, assemble_in_pieces(grid)) == "");
}

TEST_CASE("a cut that fails on one rank ends all with its message", "[mpi]") {
  const auto fails = [](const Point& p) {
    return p.x > 2.9 && p.y > 2.9 ? throw InputError("no corner") : false;
  };
  CHECK_THROWS_WITH(assembly::assemble(mesh::Comm::world(), test::cylinder_in_background(1.5, 60),
                                       {.cuts = {{"corner", {}, fails}}}),
                    Contains("no corner"));
}

#include <set>

#include <inlay/adapt/symmetry.hpp>
#include <inlay/assembly/assemble.hpp>
#include <inlay/geometry/airfoil_grid.hpp>
#include <inlay/geometry/surface.hpp>
#include <inlay/io/grid_file.hpp>
#include <inlay/mesh/error.hpp>

#include "refinement_support.hpp"
#include "support/catch.hpp"
#include "support/shared.hpp"

using namespace inlay;
using namespace inlay::adapt;
using namespace inlay::mesh;
using geometry::Surface;
using test::Dice;
using test::fault_in;

namespace {

using Density = std::function<double(const Point&)>;

Density peak_at(const Point& peak, double power = 3) {
  return [=](const Point& point) { return std::pow(1e-9 + norm(point - peak), -power); };
}

// A slanted shock above an airfoil, and its two ends.
double airfoil_features(const Point& p) {
  const double shock = std::exp(-std::abs(p.x - 0.6 - 0.2 * p.y) / 0.01 - std::abs(p.y - 0.2) / 0.1);
  return 1e5 * shock + peak_at({0, 0, 0})(p) + 0.1 * peak_at({1, 0, 0})(p);
}

Refinement refine(const Grid& grid, const Density& density, const Surface* surface,
                  const RefinementOptions& options) {
  return refine_where(grid, nested_overset(grid), test::indicator_of(grid, density), surface, options);
}

std::int64_t compute_cells(const Grid& grid) { return nested_overset(grid).count(Status::compute); }

std::vector<CellRef> largest(const Overset& overset, const Field& indicator, std::int64_t count) {
  std::vector<CellRef> cells;
  for (int b = 0; b < indicator.boxes.size(); ++b) {
    for (const Index at : indicator.boxes[b]) {
      if (overset.status[{b, at}] == Status::compute) cells.push_back({b, at});
    }
  }
  std::ranges::sort(cells, std::greater(), [&](const CellRef& cell) { return indicator[cell]; });
  cells.resize(count);
  return cells;
}

// Whether every child of `cells` is stored in `next`, and computes there unless it is refined in turn.
bool children_compute(const Grid& grid, const std::vector<CellRef>& cells, const Grid& next,
                      const Overset& overset) {
  const Hierarchy before(grid), after(next);
  return std::ranges::all_of(cells, [&](const CellRef& cell) {
    for (int n = 0; n < 1 << grid.dim; ++n) {
      const LevelCell place = before.level_cell(cell).child(grid.dim, n);
      const auto child = after.find(place);
      if (!child) return false;
      if (overset.status[*child] != Status::compute && !after.find(place.child(grid.dim, 0))) return false;
    }
    return true;
  });
}

bool same_patches(const Grid& a, const Grid& b) {
  return std::ranges::equal(a.blocks, b.blocks, [](const Block& one, const Block& other) {
    return one.name == other.name && one.points == other.points;
  });
}

// The farthest that a node's image is from the node that should be there, in a one-root O- or C-grid.
double asymmetry(const Grid& grid) {
  const Hierarchy hierarchy(grid);
  double worst = 0;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const Index at : grid.blocks[b].cells) {
      LevelCell image = hierarchy.level_cell({b, at});
      image.at[0] = (grid.blocks[0].cells.hi[0] << image.level) - 1 - image.at[0];
      const auto twin = hierarchy.find(image);
      if (!twin) return 1;
      const Point here = grid.blocks[b].point(at),
                  there = grid.blocks[twin->block].point(shifted(twin->at, 0, 1));
      worst = std::max(worst, norm(here - Point{there.x, -there.y, 0}) / (1 + norm(here)));
    }
  }
  return worst;
}

double naca0012_miss(const Point& p) {
  const auto half = [](double x) {
    return 0.6 * (0.2969 * std::sqrt(x) + x * (-0.1260 + x * (-0.3516 + x * (0.2843 - 0.1036 * x))));
  };
  const double x = std::max(p.x, 1e-14), slope = (half(1.001 * x) - half(x)) / (0.001 * x);
  return std::abs(std::abs(p.y) - half(x)) / std::hypot(1, slope);
}

struct Naca0012 {
  geometry::Section section = geometry::naca_section("0012");
  Surface surface{section};
  Grid grid = geometry::o_grid(section, {.around = 56, .normal = 24});
};

}  // namespace

TEST_CASE("patches obey every rule and refine every flagged cell, as features wander across connections") {
  Dice dice;
  const Naca0012 naca;
  const Grid c_grid = geometry::c_grid(naca.section, {.around = 64, .normal = 32, .first_height = 1e-6});
  for (Grid grid :
       {naca.grid, c_grid, test::ring(21, 8, 0.05, 1.5), test::cubed_sphere(3, 2, 0.1, 1.5, dice)}) {
    const Surface surface(grid);
    for (int cycle = 0; cycle < (grid.dim == 2 ? 10 : 6); ++cycle) {
      const Block& root = grid.blocks[dice.below(grid.root_count())];
      const Point peak = cycle % 4 < 2 ? grid.blocks[0].points[0] : root.points[dice.below(root.nodes.hi[0])];
      const Overset overset = nested_overset(grid);
      const Field indicator = test::indicator_of(grid, peak_at(peak, grid.dim + 2));
      const Refinement next = refine_where(grid, overset, indicator, &surface, {.fraction = 0.04});
      REQUIRE(fault_in(next.grid) == "");
      REQUIRE(children_compute(grid, largest(overset, indicator, next.flagged), next.grid,
                               nested_overset(next.grid)));
      grid = next.grid;
    }
    CHECK(grid.level_count() >= 3);
    const Grid fine = refine_uniformly(grid, &surface);
    CHECK(fault_in(fine) == "");
    CHECK(compute_cells(fine) == compute_cells(grid) << grid.dim);
  }
}

TEST_CASE("a node lies where uniform refinement puts it, whichever patches there are") {
  Dice dice;
  for (const Grid& roots : {test::ring(16, 24, 1e-5, 1.7), test::cubed_sphere(3, 3, 1e-3, 3, dice)}) {
    const Surface surface(roots);
    std::vector<Grid> uniform{roots};
    Grid grid = roots;
    for (int level = 1; level <= 5 - roots.dim; ++level) {
      uniform.push_back(refine_uniformly(uniform.back(), &surface));
      // Above the wall, so that some patches do not touch it.
      grid = refine(grid, peak_at({0.6, 0.82, 0}, 6), &surface, {.fraction = 0.03}).grid;
    }
    REQUIRE(grid.level_count() == uniform.size());
    double worst = 0;
    for (int b = grid.root_count(); b < grid.blocks.size(); ++b) {
      const auto [root, level, box] = grid.place(b);
      for (const Index node : grid.blocks[b].nodes) {
        worst = std::max(worst,
                         norm(grid.blocks[b].point(node) - uniform[level].blocks[root].point(box.lo + node)));
      }
    }
    CHECK(worst < 1e-14);
  }
}

TEST_CASE("a symmetric grid stays symmetric under a lopsided indicator, with an even or an odd cell count") {
  const Naca0012 naca;
  for (const Coupling coupling : {Coupling::conservative, Coupling::interpolated}) {
    for (const int around : {56, 57}) {
      Grid grid = geometry::o_grid(naca.section, {.around = around, .normal = 24});
      for (int cycle = 0; cycle < (coupling == Coupling::conservative ? 6 : 2); ++cycle) {
        grid = refine(grid, airfoil_features, &naca.surface,
                      {.fraction = 0.04, .coupling = coupling, .mirror = true})
                   .grid;
      }
      CHECK(fault_in(grid) == "");
      CHECK(asymmetry(grid) < 1e-12);
    }
  }
}

TEST_CASE("mirror images are found among turned blocks, and not in a cambered grid") {
  Dice dice;
  const Grid sphere = test::cubed_sphere(3, 2, 0.1, 1.5, dice);
  const Grid grid = refine(sphere, peak_at({0.6, 0.5, 0.6}), nullptr, {.mirror = true, .lift_axis = 2}).grid;
  const Overset overset = nested_overset(grid);
  double moment = 0;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const Index at : grid.blocks[b].cells) {
      if (overset.status[{b, at}] == Status::compute) moment += cell_centre(grid.blocks[b], 3, at).z;
    }
  }
  CHECK(fault_in(grid) == "");
  CHECK(std::abs(moment) < 1e-10);
  CHECK(!find_mirror(geometry::o_grid(geometry::naca_section("2412"), {.around = 56, .normal = 24}), 1));
}

TEST_CASE("solver noise in the indicator does not change the patches") {
  Dice dice;
  const Naca0012 naca;
  for (const Coupling coupling : {Coupling::conservative, Coupling::interpolated}) {
    Grid grid = naca.grid;
    const Density noisy = [&](const Point& p) { return airfoil_features(p) * (1 + 1e-6 * dice.real()); };
    for (int cycle = 0; cycle < 4; ++cycle) {
      const Grid other = refine(grid, noisy, nullptr, {.coupling = coupling}).grid;
      grid = refine(grid, noisy, nullptr, {.coupling = coupling}).grid;
      REQUIRE(same_patches(grid, other));
    }
  }
}

TEST_CASE("the cell budget and the deepest level are respected") {
  const Naca0012 naca;
  const Refinement bound = refine(naca.grid, airfoil_features, nullptr, {.fraction = 0.3, .max_cells = 1800});
  CHECK(bound.budget_bound);
  CHECK(compute_cells(bound.grid) <= 1800);
  CHECK(compute_cells(bound.grid) > 1700);

  const Refinement none = refine(naca.grid, airfoil_features, nullptr, {.max_cells = 1345});
  CHECK(none.flagged == 0);
  CHECK(same_patches(none.grid, naca.grid));

  Grid grid = naca.grid;
  for (int cycle = 0; cycle < 24; ++cycle)
    grid = refine(grid, peak_at({1, 0, 0}, 4), &naca.surface, {.fraction = 0.003}).grid;
  CHECK(grid.level_count() == 21);
  CHECK(fault_in(grid) == "");
}

TEST_CASE("refinement that no longer pays is dropped, unless it is to be kept") {
  const auto patches_left_at_the_first_peak = [](double drop_below) {
    Grid grid = test::ring(48, 12, 0.1, 1.1);
    for (const double x : {1, 1, -1, -1, -1}) {
      grid = refine(grid, peak_at({x, 0, 0}, 4), nullptr, {.fraction = 0.02, .drop_below = drop_below}).grid;
    }
    return std::ranges::count_if(grid.blocks,
                                 [](const Block& block) { return block.patch && block.points[0].x > 0; });
  };
  CHECK(patches_left_at_the_first_peak(RefinementOptions().drop_below) == 0);
  CHECK(patches_left_at_the_first_peak(0) > 0);
}

TEST_CASE("white space does not grow when the same few cells are flagged again and again") {
  const Naca0012 naca;
  Grid grid = naca.grid;
  for (int cycle = 0; cycle < 5; ++cycle) grid = refine(grid, airfoil_features, nullptr, {}).grid;
  const std::int64_t before = compute_cells(grid);
  for (int cycle = 0; cycle < 10; ++cycle) {
    grid = refine(grid, peak_at({-300, 0, 0}), nullptr, {.fraction = 1e-9, .max_level = 1, .drop_below = 0})
               .grid;
  }
  CHECK(compute_cells(grid) < 1.05 * before);
}

TEST_CASE("a flagged cell takes the fringe beside it along") {
  const Grid grid = test::ring(24, 10, 0.1, 1.1);
  Overset overset = nested_overset(grid);
  for (const Index at : Box{{0, 8}, {24, 10, 1}}) {
    overset.status[{0, at}] = Status::interpolated;
    overset.receivers.push_back({{0, at}});
  }
  Field indicator(grid);
  indicator[{0, {0, 7}}] = 1;
  const Grid next = refine_where(grid, overset, indicator, nullptr).grid;
  CHECK(Hierarchy(next).find({0, 1, {0, 19}}));
  CHECK(Hierarchy(next).find({0, 1, {47, 19}}));
  CHECK(nested_overset(next, overset).count(Status::compute) == 24 * 8 + 3);
}

TEST_CASE("under the published method every flagged cell is refined and computes, cycle after cycle") {
  const Naca0012 naca;
  Grid grid = geometry::o_grid(naca.section, {.around = 109, .normal = 48});
  Overset overset = nested_overset(grid);
  for (int cycle = 0; cycle < 3; ++cycle) {
    const Field indicator = test::indicator_of(grid, airfoil_features);
    const Refinement next = refine_where(grid, overset, indicator, &naca.surface,
                                         {.fraction = 0.02, .coupling = Coupling::interpolated});
    const std::vector<CellRef> flagged = largest(overset, indicator, next.flagged);
    overset = assembly::assemble(Comm(), next.grid);
    REQUIRE(fault_in(next.grid) == "");
    CHECK(overset.count(Status::orphan) == 0);
    CHECK(children_compute(grid, flagged, next.grid, overset));
    grid = next.grid;
  }
  double worst = 0;
  test::for_wall_nodes(refine_uniformly(grid, &naca.surface), false,
                       [&](const Point& point) { worst = std::max(worst, naca0012_miss(point)); });
  CHECK(worst < 1e-8);
}

TEST_CASE("wrong options and a foreign indicator are refused") {
  const Grid grid = test::ring(12, 4, 0.1, 1.2);
  const Density density = peak_at({1, 0, 0});
  CHECK_THROWS_AS(refine(grid, density, nullptr, {.fraction = 0}), InputError);
  const Grid patched = refine(grid, density, nullptr, {}).grid;
  CHECK_THROWS_AS(refine(patched, density, nullptr, {.coupling = Coupling::interpolated}), InputError);
  CHECK_THROWS_AS(refine_where(patched, nested_overset(patched), Field(grid), nullptr), InputError);
}

TEST_CASE("a coarse wing with a winglet and a thin blunt trailing edge is halved without a fold",
          "[shared]") {
  const auto path = test::shared_file("cgns/717_wl_L2.cgns");
  if (!path) return;
  const Grid grid = io::read_grid(path->string());
  const Surface surface(grid);
  CHECK_NOTHROW(refine_uniformly(grid, &surface));
}

TEST_CASE("real grids refine through eight levels at their walls", "[shared]") {
  for (const char* name : {"plot3d/n0012_113-33.p3dfmt", "cgns/N4412_pc.cgns", "cgns/multi_hdf5.cgns",
                           "adflow/naca0012_L2.cgns", "adflow/m6_euler_small.cgns"}) {
    const auto path = test::shared_file(name);
    if (!path) continue;
    INFO(name);
    Grid grid = io::read_grid(path->string());
    const Surface surface(grid);
    std::vector<Point> wall;
    test::for_wall_nodes(grid, false, [&](const Point& point) { wall.push_back(point); });
    const auto [nose, tail] = std::ranges::minmax(wall, {}, &Point::x);
    const Density density = [&, at_nose = peak_at(nose, grid.dim + 2), at_tail = peak_at(tail, grid.dim + 2)](
                                const Point& p) { return at_nose(p) + at_tail(p); };
    for (int cycle = 0; cycle < 8; ++cycle) grid = refine(grid, density, &surface, {.fraction = 0.004}).grid;
    CHECK(grid.level_count() >= 8);
    CHECK(fault_in(grid) == "");
  }
}

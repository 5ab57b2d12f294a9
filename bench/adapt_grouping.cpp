// Times grouping as the number of flagged cells grows, and whole refinements of an airfoil grid.

#include <fmt/format.h>

#include <ctime>
#include <functional>

#include <inlay/adapt/grouping.hpp>
#include <inlay/adapt/refinement.hpp>
#include <inlay/geometry/airfoil_grid.hpp>
#include <inlay/geometry/surface.hpp>
#include <inlay/mesh/metrics.hpp>

namespace {

using namespace inlay;
using mesh::Index;
using mesh::Point;

// The least CPU time of several runs.
double seconds(const std::function<void()>& work) {
  double least = 1e9;
  for (int run = 0; run < 7; ++run) {
    const std::clock_t start = std::clock();
    work();
    least = std::min(least, double(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least;
}

// Ragged blobs and streaks of a fixed size, so that more flags mean more boxes.
std::vector<adapt::Flag> wavy_flags(int count, const mesh::Box& bounds) {
  std::vector<adapt::Flag> flags;
  for (const Index at : bounds) {
    const double wave = std::sin(0.21 * at[0] + std::sin(0.13 * at[1])) +
                        std::sin(0.17 * at[1] + 0.3 * at[2]) + 0.3 * std::sin(1.7 * at[0] * at[1] + at[2]);
    if (wave > 1) flags.push_back({at, 1 << int(4 * (wave - 1)), 25});
    if (flags.size() == count) break;
  }
  return flags;
}

void time_grouping() {
  fmt::print("{:>3} {:>10} {:>14} {:>14} {:>6}\n", "dim", "white", "10,000 flags", "100,000 flags", "ratio");
  for (const int dim : {2, 3}) {
    const mesh::Box bounds{{}, dim == 2 ? Index(500, 5000, 1) : Index(60, 60, 1000)};
    for (const auto white_space : {adapt::WhiteSpace::unlimited, adapt::WhiteSpace::rationed}) {
      const auto time = [&](int count) {
        auto flags = wavy_flags(count, bounds);
        // The conservative method weighs all flags alike.
        for (adapt::Flag& flag : flags)
          flag.weight = white_space == adapt::WhiteSpace::rationed ? 1 : flag.weight;
        // Runs of equal length suffer alike from other processes.
        const int repeats = 100'000 / count;
        return seconds([&] {
                 for (int n = 0; n < repeats; ++n) adapt::group_greedily(flags, bounds, dim, white_space);
               }) /
               repeats;
      };
      const double few = time(10'000), many = time(100'000);
      fmt::print("{:3} {:>10} {:11.2f} ms {:11.2f} ms {:6.1f}\n", dim,
                 white_space == adapt::WhiteSpace::rationed ? "rationed" : "unlimited", 1e3 * few, 1e3 * many,
                 many / few);
    }
  }
}

// A shock and the two ends of an airfoil.
mesh::Field airfoil_indicator(const mesh::Grid& grid) {
  mesh::Field field(grid);
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const Index cell : grid.blocks[b].cells) {
      const Point p = cell_centre(grid.blocks[b], 2, cell);
      const double shock = std::exp(-std::abs(p.x - 0.6 - 0.2 * p.y) / 0.01 - std::abs(p.y - 0.2) / 0.1);
      const double ends =
          std::pow(0.01 + norm(p), -4) + 0.01 * std::pow(0.001 + norm(p - Point{1, 0, 0}), -3);
      field[{b, cell}] = std::pow(cell_volume(grid.blocks[b], 2, cell), 2) * (1e5 * shock + ends);
    }
  }
  return field;
}

void time_refinement(int around, int normal, int cycles) {
  const geometry::Section section = geometry::naca_section("0012");
  const geometry::Surface surface(section);
  mesh::Grid grid = geometry::o_grid(section, {.around = around, .normal = normal});
  fmt::print("\nFrom {}x{} cells. Times are in nanoseconds for each stored cell of the grid made.\n", around,
             normal);
  fmt::print("{:>8} {:>8} {:>8} {:>7} {:>7} {:>13} {:>17}\n", "flagged", "compute", "stored", "patches",
             "levels", "refine_where", "refine_uniformly");
  for (int cycle = 0; cycle < cycles; ++cycle) {
    const mesh::Overset overset = nested_overset(grid);
    const mesh::Field indicator = airfoil_indicator(grid);
    adapt::Refinement next;
    const double adaptive = seconds([&] { next = adapt::refine_where(grid, overset, indicator, &surface); });
    grid = std::move(next.grid);
    const double uniform = seconds([&] { adapt::refine_uniformly(grid, &surface); });
    fmt::print("{:8} {:8} {:8} {:7} {:7} {:13.0f} {:17.0f}\n", next.flagged,
               nested_overset(grid).count(mesh::Status::compute), grid.cell_count(), grid.blocks.size() - 1,
               grid.level_count(), 1e9 * adaptive / double(grid.cell_count()),
               1e9 * uniform / double(4 * grid.cell_count()));
  }
}

}  // namespace

int main() {
  time_grouping();
  time_refinement(56, 24, 10);
  time_refinement(219, 96, 4);
}

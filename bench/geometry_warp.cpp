// Times the warp of a whole grid whose wing is bent and twisted, and compares it with the exact sum.
// Usage: bench_geometry_warp GRID (the span along z)

#include <fmt/format.h>

#include <ctime>

#include <inlay/geometry/warp.hpp>
#include <inlay/io/grid_file.hpp>
#include <inlay/mesh/metrics.hpp>

#include "surface/walls.hpp"

using namespace inlay;
using mesh::Point;

namespace {

void run(const std::string& path) {
  const mesh::Grid grid = io::read_grid(path);
  double span = 0;
  for (const Point& point : geometry::root_walls(grid).points) span = std::max(span, std::abs(point.z));
  const auto motion = [&](const Point& p) {
    const double share = span > 0 ? p.z / span : 1, twist = 0.05 * share;
    return p + Point{twist * p.y, 0.1 * span * share * share - twist * p.x};
  };

  const std::clock_t start = std::clock();
  const mesh::Grid moved = geometry::warped(grid, motion);
  const double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;

  const auto sources = geometry::wall_sources(grid, motion);
  const geometry::Warp warp(sources);
  double at_wall = 0, anywhere = 0, error = 0;
  for (const auto& source : sources) at_wall = std::max(at_wall, norm(source.displacement));
  std::size_t nodes = 0, folded = 0;
  for (std::size_t b = 0; b < grid.blocks.size(); ++b) {
    const auto& points = grid.blocks[b].points;
    nodes += points.size();
    for (const mesh::Index cell : grid.blocks[b].cells) {
      folded += cell_volume(grid.blocks[b], grid.dim, cell) > 0 &&
                cell_volume(moved.blocks[b], grid.dim, cell) <= 0;
    }
    for (std::size_t n = 0; n < points.size(); n += 29) {
      const Point exact = warp.exact_displacement(points[n]);
      anywhere = std::max(anywhere, norm(exact));
      error = std::max(error, norm(moved.blocks[b].points[n] - points[n] - exact));
    }
  }
  fmt::print("{} nodes, {} sources: {:.2f} CPU seconds with set-up, {} cells newly folded\n", nodes,
             sources.size(), seconds, folded);
  fmt::print("Largest error at every 29th node: {:.1e} of the largest displacement, {:.1e} of the wall's\n",
             error / anywhere, error / at_wall);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw std::runtime_error("Usage: bench_geometry_warp GRID");
  run(argv[1]);
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 2;
}

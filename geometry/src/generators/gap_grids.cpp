#include "generators/gap_grids.hpp"

#include <algorithm>

#include <inlay/geometry/blocks.hpp>
#include <inlay/geometry/surface.hpp>

#include "generators/marching.hpp"
#include "generators/wall_nodes.hpp"

namespace inlay::geometry {
namespace {

using namespace mesh;

/// Each side of a gap needs two layers of fringe, and their donors.
constexpr double cells_along_a_gap = 5, first_cells_across_a_gap = 16;
/// A layer is then a fifth as thick as it is high, which leaves three between a gap's middle and its far
/// wall.
constexpr double layer_growth = 1.2;
/// The background's hole and its fringe take four of its cells on a diagonal, and the O-grid's fringe three.
constexpr double background_cells_in_reach = 9;

/// The layers' distances from the wall, which grow from `first` until they are `thickest` apart.
/// Their number is a multiple of four, as that of the wall cells is.
std::vector<double> layer_distances(double first, double thickest, double reach) {
  std::vector<double> distances{0};
  for (double height = first; distances.back() < reach || distances.size() % 4 != 1;) {
    distances.push_back(distances.back() + height);
    height = std::min(height * layer_growth, thickest);
  }
  return distances;
}

}  // namespace

Block gap_fitted_block(std::span<const Section> sections, int number, const SystemSizes& sizes) {
  const Section& section = sections[number];
  std::vector<Section> others(sections.begin(), sections.end());
  others.erase(others.begin() + number);
  const Surface neighbours(others);

  // A small element works in the large one's flow, and needs fewer cells than it would alone.
  const double length = std::sqrt(section.chord() * sizes.chord);
  const bool viscous = sizes.first_height > 0;
  const auto wall = wall_nodes(
      section, {0.025 * length, (viscous ? 0.001 : 0.003) * length,
                [&](const Point& point) { return neighbours.distance(point) / cells_along_a_gap; }});
  double gap = HUGE_VAL;
  for (const Point& node : wall) gap = std::min(gap, neighbours.distance(node));

  const double first =
      std::min(viscous ? sizes.first_height : 0.002 * length, gap / first_cells_across_a_gap);
  // Outer cells that are smaller than the background's keep the O-grid computing up to its fringe.
  const auto distances =
      layer_distances(first, 0.7 * sizes.background, background_cells_in_reach * sizes.background);
  Block block = marched_block(wall, distances);
  refuse_folds(block, 2, section.name);
  add_seam(block, number, 0);
  add_boundary(block, {1, false}, BoundaryKind::wall, "wall");
  add_boundary(block, {1, true}, BoundaryKind::overset, "overset");
  return block;
}

}  // namespace inlay::geometry

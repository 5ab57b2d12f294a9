#pragma once

#include "blocks/block_walls.hpp"

namespace inlay::test {

/// The walls of a grid as components, with each set of connected blocks as a grid.
inline std::vector<assembly::Component> components_of(const mesh::Grid& grid) {
  const assembly::Topology topology(grid);
  const std::vector<assembly::Rigid> at_rest(topology.clusters().size());
  return find_components(grid.dim, assembly::BlockWalls(topology).facets(at_rest), at_rest);
}

/// How three X-rays of the first of two bodies of diameter 1 see points about the gap between them.
struct GapViews {
  int points = 0;
  int unlike_fine = 0, coarse_unlike_fine = 0;  ///< Verdicts of the adaptive and the primary map alone.
  int wrong = 0;                                ///< Holes of either map that the facets deny.
  std::size_t adaptive_bytes = 0, fine_bytes = 0;

  /// The first body's wall passes through `wall`, where its normal is `normal`.
  GapViews(const mesh::Grid& grid, const mesh::Point& wall, const mesh::Point& normal, double gap) {
    using assembly::Xray;
    auto components = components_of(grid);
    take_xrays(components);
    const assembly::Body& body = components[0].body;
    const Xray &adaptive = *components[0].xray, coarse(body),
               fine(body, Xray::usual_pixels * Xray::finest_division);
    adaptive_bytes = adaptive.bytes();
    fine_bytes = fine.bytes();
    for (; points < 20000; ++points) {
      const mesh::Point point = wall + gap * (points % 21 - 10) / 5 * normal +
                                gap * (points % 11) * assembly::ray_direction(points, grid.dim);
      const auto verdict = fine.look(point);
      unlike_fine += adaptive.look(point) != verdict ? 1 : 0;
      coarse_unlike_fine += coarse.look(point) != verdict ? 1 : 0;
      const bool truth = body.contains(point);
      wrong += components[0].contains(point, 1) != truth ||
               (verdict != Xray::Verdict::in_band && truth != (verdict == Xray::Verdict::inside));
    }
  }
};

}  // namespace inlay::test

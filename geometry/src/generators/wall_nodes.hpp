#pragma once

#include <functional>
#include <optional>
#include <vector>

#include <inlay/geometry/section.hpp>

namespace inlay::geometry {

/// How long the cells along a wall may be, in the section's own units.
struct WallSizes {
  double longest = 0;
  double at_edge = 0;  ///< At a trailing edge, or another corner that juts into the flow.
  std::function<double(const mesh::Point&)> limit;  ///< A further bound at each place, if there is one.
};

/// Nodes on the section, clockwise from its trailing edge, which is listed once. Every corner is a node.
/// Cells are shorter where the wall bends, and their lengths change gradually. With `cells`, all lengths are
/// scaled to give that many. Throws `InputError` if those are too few for the corners.
std::vector<mesh::Point> wall_nodes(const Section& section, const WallSizes& sizes,
                                    std::optional<int> cells = {});

}  // namespace inlay::geometry

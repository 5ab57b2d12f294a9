#pragma once

#include <inlay/flow/settings.hpp>
#include <inlay/geometry/surface.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::adapt {

/// The same settings with the distance from the walls of `grid`, if their model needs one and has none. A
/// patch in a boundary layer follows the true `surface`, also where the wall below it is still coarse.
/// Collective.
flow::Settings with_wall_distance(flow::Settings settings, const mesh::Territory& territory,
                                  const mesh::Grid& grid, std::shared_ptr<const geometry::Surface> surface);

}  // namespace inlay::adapt

#pragma once

#include <span>

#include <inlay/geometry/surface.hpp>
#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/grid.hpp>

namespace inlay::adapt {

/// Which nodes a warp may move.
enum class Movable {
  all,
  new_nodes  ///< Those with an odd index: the blocks have just been subdivided.
};

/// Projects the wall nodes of `blocks` onto `surface`, and moves the other nodes by inverse-distance
/// weighting. `exact` sums over every wall node, which is slower but keeps any symmetry to round-off.
/// Cells may be left folded.
/// Collective over `comm`, whose ranks hold windows of the blocks; a skin that moves is dropped.
void warp_to_surface(std::span<mesh::Block> blocks, int dim, const geometry::Surface& surface,
                     Movable movable, bool exact, const mesh::Comm& comm = {});

}  // namespace inlay::adapt

#pragma once

#include <inlay/adapt/cycle.hpp>
#include <inlay/geometry/surface.hpp>
#include <inlay/mesh/ranks/partition.hpp>

// The errors that refinement cannot remove. Each is how far the cycle's first adjoint says that its
// objective would move in a truer problem. Both are collective.

namespace inlay::adapt {

/// From moving the walls by the estimated error of the fit that `surface` is.
double shape_error(const mesh::Partition& partition, const Cycle& cycle, const flow::Settings& settings,
                   const geometry::Surface& surface);

/// From giving the far field the disturbance that unbounded flow would have there.
double farfield_error(const mesh::Partition& partition, const Cycle& cycle, const flow::Settings& settings);

}  // namespace inlay::adapt

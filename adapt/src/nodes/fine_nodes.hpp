#pragma once

#include <inlay/mesh/ranks/territory.hpp>

#include "nodes/nested_nodes.hpp"

namespace inlay::adapt {

/// The grid that halves every cell of `coarse`, as `refine_uniformly` does, with only the nodes over a
/// `window` of that. The whole would take 192 bytes for each coarse cell in 3D. Interpolated patches get all
/// their nodes, since their warps need them. Cells may fold. Not collective.
mesh::Grid halved_over(const mesh::Grid& coarse, const NodeRule& rule, const mesh::Window& window);

}  // namespace inlay::adapt

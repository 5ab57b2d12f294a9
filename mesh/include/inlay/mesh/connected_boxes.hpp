#pragma once

#include <functional>
#include <vector>

#include <inlay/mesh/grid.hpp>

namespace inlay::mesh {

/// The parts inside roots of a box of cells that may reach out of its own, across connections.
std::vector<Patch> resolve_box(const Grid& grid, const Patch& box);

/// The same parts, each with the transform from the box's index space to its own.
void for_each_part(const Grid& grid, const Patch& box,
                   const std::function<void(const Patch&, const Transform&)>& visit,
                   const Transform& turn = {});

}  // namespace inlay::mesh

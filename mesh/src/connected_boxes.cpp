#include <inlay/mesh/connected_boxes.hpp>

namespace inlay::mesh {

void for_each_part(const Grid& grid, const Patch& box,
                   const std::function<void(const Patch&, const Transform&)>& visit, const Transform& turn) {
  const Block& root = grid.blocks[box.root];
  const Box bounds = refined(root.cells, grid.dim, box.level);
  const Box inside = intersection(box.box, bounds);
  if (!inside.empty()) visit({box.root, box.level, inside}, turn);
  if (inside == box.box) return;
  for (const Connection& connection : root.connections) {
    // A connection that reaches the edge of its face also leads on round the corner.
    Box reach = refined(connection.cells, grid.dim, box.level);
    for (int a = 0; a < grid.dim; ++a) {
      if (reach.lo[a] == 0) reach.lo[a] = box.box.lo[a];
      if (reach.hi[a] == bounds.hi[a]) reach.hi[a] = box.box.hi[a];
    }
    const auto [axis, high] = connection.face;
    reach.lo[axis] = high ? bounds.hi[axis] : box.box.lo[axis];
    reach.hi[axis] = high ? box.box.hi[axis] : 0;
    const Box across = intersection(box.box, reach);
    if (across.empty()) continue;
    for_each_part(grid, {connection.donor, box.level, connection.transform.cells(across, box.level)}, visit,
                  turn.then(connection.transform));
  }
}

std::vector<Patch> resolve_box(const Grid& grid, const Patch& box) {
  std::vector<Patch> parts;
  for_each_part(grid, box, [&](const Patch& part, const Transform&) { parts.push_back(part); });
  return parts;
}

}  // namespace inlay::mesh

#include "nodes/patch_motion.hpp"

#include <inlay/mesh/ranks/distributed_grid.hpp>

namespace inlay::adapt {

PatchMotion::PatchMotion(const mesh::Grid& grid) : stencils_(grid.blocks.size()) {
  const std::vector<Breaks> breaks = find_breaks(grid);
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const mesh::Patch place = grid.place(b);
    const mesh::Box nodes = nodes_of(place.cells(), grid.dim);
    for (int a = 0; a < 3; ++a) {
      for (int index = nodes.lo[a]; index < nodes.hi[a]; ++index)
        stencils_[b][a].push_back(stencil_at(breaks[place.root][a], place.levels(grid.dim)[a], index));
    }
  }
}

mesh::Point PatchMotion::interpolated(const mesh::Block& root, int block, const mesh::Index& node) const {
  mesh::Box sources;
  for (int a = 0; a < 3; ++a) {
    sources.lo[a] = stencil(block, a, node).first;
    sources.hi[a] = sources.lo[a] + stencil(block, a, node).count;
  }
  const mesh::Block& holder = holder_of(root, sources);
  mesh::Point sum;
  for_each_source(block, node,
                  [&](const mesh::Index& source, double weight) { sum += weight * holder.point(source); });
  return sum;
}

PatchMotion::Stencil PatchMotion::stencil_at(const std::vector<char>& breaks, int level, int index) {
  const int below = index >> level;
  if (below << level == index) return {below};
  int first = below, last = below + 1;
  if (breaks[first] == 0) --first;
  if (breaks[last] == 0) ++last;
  if (last - first == 2 && breaks[first] == 0) --first;
  if (last - first == 2 && breaks[last] == 0) ++last;
  Stencil lagrange{first, last - first + 1, {1, 1, 1, 1}};
  const double at = std::ldexp(index, -level) - first;
  for (int n = 0; n < lagrange.count; ++n) {
    for (int other = 0; other < lagrange.count; ++other)
      lagrange.weights[n] *= other == n ? 1 : (at - other) / (n - other);
  }
  return lagrange;
}

}  // namespace inlay::adapt

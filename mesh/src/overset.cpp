#include <inlay/mesh/overset.hpp>

#include <inlay/mesh/hierarchy.hpp>

namespace inlay::mesh {

Overset nested_overset(const Grid& grid) { return nested_overset(grid, {}); }

Overset nested_overset(const Grid& grid, Overset roots) {
  PerCell<Status> status(grid, 1, Status::compute);
  const int root_count = grid.root_count();
  if (!roots.status.empty()) {
    std::copy_n(roots.status.blocks.begin(), root_count, status.blocks.begin());
  }
  const Hierarchy hierarchy(grid);
  for (int b = root_count; b < grid.blocks.size(); ++b) {
    const Patch patch = grid.place(b);
    for (const Index parent_at : coarsened(patch.box, grid.dim)) {
      Status& parent = status[hierarchy.find({patch.root, patch.level - 1, parent_at}).value()];
      for (int n = 0; n < 1 << grid.dim; ++n) {
        status[{b, refined(parent_at, grid.dim) + corner(n) - patch.box.lo}] = parent;
      }
      if (parent == Status::compute) parent = Status::blanked;
    }
  }
  roots.status = std::move(status);
  return roots;
}

}  // namespace inlay::mesh

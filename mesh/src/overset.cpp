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
    const Patch parents = patch.parents(grid.dim);
    const Axes axes = patch.halved_axes(grid.dim);
    for (const Index parent_at : parents.cells()) {
      Status& parent = status[hierarchy.find({patch.root, parents.level, parent_at, parents.lag}).value()];
      const Index first = refined_by(parent_at, corner(axes)) - patch.cells().lo;
      for (const Index offset : halves(axes)) status[{b, first + offset}] = parent;
      if (parent == Status::compute) parent = Status::blanked;
    }
  }
  roots.status = std::move(status);
  return roots;
}

}  // namespace inlay::mesh

#include <inlay/mesh/overset.hpp>

#include <inlay/mesh/ranks/windows.hpp>

namespace inlay::mesh {

Overset nested_overset(const Grid& grid) { return nested_overset(grid, {}); }

Overset nested_overset(const Grid& grid, Overset roots) {
  PerCell<Status> status(grid, 1, Status::compute);
  if (!roots.status.empty())
    std::copy_n(roots.status.blocks.begin(), grid.root_count(), status.blocks.begin());
  nest_statuses(grid, status);
  roots.status = std::move(status);
  return roots;
}

}  // namespace inlay::mesh

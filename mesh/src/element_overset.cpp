#include <inlay/mesh/element_overset.hpp>

#include <algorithm>

namespace inlay::mesh {

std::vector<Status> ElementOverset::cell_status(int number, const Unstructured& grid) const {
  if (!at_nodes) return status[number];
  // The values of iblank are in this order, but for the first three.
  const auto distance = [](Status s) {
    return s == Status::compute ? -1 : s == Status::interpolated ? 0 : 1 - int(s);
  };
  std::vector<Status> cells;
  for_cells(grid, [&](Shape, std::span<const int> nodes) {
    Status& worst = cells.emplace_back(Status::compute);
    for (const int node : nodes) worst = std::ranges::max(worst, status[number][node], {}, distance);
  });
  return cells;
}

}  // namespace inlay::mesh

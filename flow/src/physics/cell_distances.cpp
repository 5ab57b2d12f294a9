#include <inlay/flow/cell_distances.hpp>

#include <inlay/geometry/wall_distance.hpp>

namespace inlay::flow {

double CellDistances::operator()(const mesh::CellRef& cell) {
  if (!distance_) distance_ = geometry::WallDistance(grid_);
  const mesh::Block& block = grid_.blocks[cell.block];
  std::vector<double>& known = nodes_[cell.block];
  if (known.empty()) known.assign(block.points.size(), -1);
  double sum = 0;
  for (int n = 0; n < 1 << grid_.dim; ++n) {
    const std::int64_t node = block.nodes.offset(cell.at + mesh::corner(n));
    if (known[node] < 0) known[node] = distance_(block.points[node]);
    sum += known[node];
  }
  return sum / (1 << grid_.dim);
}

}  // namespace inlay::flow

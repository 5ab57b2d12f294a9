#include <inlay/flow/cell_distances.hpp>

#include <inlay/geometry/wall_distance.hpp>

namespace inlay::flow {

double CellDistances::at_node(int block, const mesh::Index& node) {
  if (finer_ != nullptr) return finer_->at_node(block, refined_by(node, fewer_[block]));
  if (!distance_) distance_ = geometry::WallDistance(grid_);
  const mesh::Block& nodes = grid_.blocks[block];
  if (nodes_[block].empty()) nodes_[block].assign(nodes.points.size(), -1);
  double& known = nodes_[block][nodes.nodes.offset(node)];
  return known >= 0 ? known : known = distance_(nodes.point(node));
}

double CellDistances::operator()(const mesh::CellRef& cell) {
  double sum = 0;
  for (int n = 0; n < 1 << grid_.dim; ++n) sum += at_node(cell.block, cell.at + mesh::corner(n));
  return sum / (1 << grid_.dim);
}

}  // namespace inlay::flow

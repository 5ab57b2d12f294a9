#include <inlay/mesh/ranks/donor_range.hpp>

#include <inlay/mesh/support/basis.hpp>

namespace inlay::mesh {

CellEdges mean_edges(const Grid& grid, const CellRef& cell, int depth) {
  CellEdges edges{Point{}, Point{}, Point{0, 0, grid.dim == 2 ? 1.0 : 0.0}};
  for (int n = 0; n < 1 << grid.dim; ++n) {
    const Point& node = grid.blocks[cell.block].point(refined(cell.at + corner(n), grid.dim, depth));
    for (int a = 0; a < grid.dim; ++a) edges[a] += (corner(n)[a] == 0 ? -2.0 : 2.0) / (1 << grid.dim) * node;
  }
  return edges;
}

const CellRef& heaviest_donor(const Receiver& receiver, int dim) {
  const auto& weights = receiver.weights;
  return receiver.donors[std::max_element(weights.begin(), weights.begin() + (1 << dim)) - weights.begin()];
}

Index donor_range(int dim, const CellEdges& receiver, const CellEdges& donor, const Index& block_size) {
  constexpr double allowance = 3;  // The donors' cells may shrink on the way, as they do towards a wall.
  const auto gradients = reciprocal_basis(donor);
  Index range;
  for (int a = 0; a < dim; ++a) {
    double half_width = 0;  // Of the receiver, in the donor's cells.
    for (int b = 0; b < dim && gradients; ++b) half_width += std::abs(dot((*gradients)[a], receiver[b])) / 2;
    range[a] = 2 + int(std::min(allowance * half_width, double(block_size[a])));
  }
  return range;
}

}  // namespace inlay::mesh

#include "physics/thin_layers.hpp"

namespace inlay::flow {
namespace {

constexpr double ordinary_aspect = 15, thin_aspect = 150;

/// The square of the cell's shortest other edge over its edge along `axis`, had no axis lagged: cells that
/// were made thin for accuracy must not lose it again.
double squared_aspect(const mesh::Grid& grid, const mesh::CellRef& cell, int axis) {
  const mesh::Block& block = grid.blocks[cell.block];
  std::array<mesh::Point, 3> edges{};
  for (int n = 0; n < 1 << grid.dim; ++n) {
    const mesh::Point& point = block.point(cell.at + mesh::corner(n));
    for (int a = 0; a < grid.dim; ++a) edges[a] += mesh::corner(n)[a] == 0 ? -point : point;
  }
  for (int a = 0; a < grid.dim && block.patch; ++a) edges[a] = edges[a] / (1 << block.patch->lag[a]);
  const auto squared = [&](int step) {
    return dot(edges[(axis + step) % grid.dim], edges[(axis + step) % grid.dim]);
  };
  return std::min(squared(1), squared(grid.dim - 1)) / squared(0);
}

}  // namespace

double thin_layer_weight(const mesh::Composite& composite, const mesh::InnerFace& face, double k4) {
  double squared = squared_aspect(composite.grid(), face.stored, face.face.axis);
  if (squared <= ordinary_aspect * ordinary_aspect) return 0;
  if (const auto right = composite.hierarchy().find(face.right)) {
    squared = std::min(squared, squared_aspect(composite.grid(), *right, face.turn.face(face.face).axis));
  }
  const double share = std::clamp(
      std::log(std::sqrt(squared) / ordinary_aspect) / std::log(thin_aspect / ordinary_aspect), 0.0, 1.0);
  return 2 * k4 * share * share * (3 - 2 * share);
}

}  // namespace inlay::flow

#include "physics/thin_layers.hpp"

namespace inlay::flow {
namespace {

constexpr double ordinary_aspect = 15, thin_aspect = 150;
const double aspect_range = std::log(thin_aspect / ordinary_aspect);

/// A cell's shortest other edge over its edge along `axis`, had no axis lagged: cells that were made thin for
/// accuracy must not lose it again.
struct Aspect {
  mesh::CellRef cell;
  int axis = 0, other = 0;
  std::array<mesh::Point, 3> edges{};  // Each is the sum of the cell's edges along one axis.
  double squared = 0;
};

Aspect aspect_of(const mesh::Grid& grid, const mesh::CellRef& cell, int axis) {
  const mesh::Block& block = grid.blocks[cell.block];
  Aspect aspect{cell, axis};
  for (int n = 0; n < 1 << grid.dim; ++n) {
    const mesh::Point& point = block.point(cell.at + mesh::corner(n));
    for (int a = 0; a < grid.dim; ++a) aspect.edges[a] += mesh::corner(n)[a] == 0 ? -point : point;
  }
  const auto squared = [&](int a) {
    return dot(aspect.edges[a], aspect.edges[a]) /
           (block.patch ? std::ldexp(1.0, 2 * block.patch->lag[a]) : 1);
  };
  aspect.other = std::ranges::min({(axis + 1) % grid.dim, (axis + grid.dim - 1) % grid.dim}, {}, squared);
  aspect.squared = squared(aspect.other) / squared(axis);
  return aspect;
}

/// That of the stouter cell beside a face, or nothing if it is ordinary.
std::optional<Aspect> aspect_at(const mesh::Composite& composite, const mesh::InnerFace& face) {
  Aspect aspect = aspect_of(composite.grid(), face.stored, face.face.axis);
  if (aspect.squared <= ordinary_aspect * ordinary_aspect) return std::nullopt;
  if (const auto right = composite.hierarchy().find(face.right)) {
    const Aspect beyond = aspect_of(composite.grid(), *right, face.turn.face(face.face).axis);
    if (beyond.squared < aspect.squared) aspect = beyond;
  }
  return aspect;
}

double thinness(const Aspect& aspect) {
  return std::clamp(std::log(std::sqrt(aspect.squared) / ordinary_aspect) / aspect_range, 0.0, 1.0);
}

}  // namespace

double thin_layer_weight(const mesh::Composite& composite, const mesh::InnerFace& face, double k4) {
  const auto aspect = aspect_at(composite, face);
  const double share = aspect ? thinness(*aspect) : 0;
  return 2 * k4 * share * share * (3 - 2 * share);
}

void pull_back_thin_layer(const mesh::Composite& composite, const mesh::InnerFace& face, double k4,
                          double by_weight, mesh::MetricsTranspose& nodes) {
  const auto aspect = aspect_at(composite, face);
  const double share = aspect ? thinness(*aspect) : 0;
  if (share == 0 || share == 1) return;
  const double by_logarithm = by_weight * 12 * k4 * share * (1 - share) / aspect_range;
  for (const auto& [axis, power] : {std::pair(aspect->other, 1), std::pair(aspect->axis, -1)}) {
    const mesh::Point& edge = aspect->edges[axis];
    const mesh::Point by_edge = power * by_logarithm / dot(edge, edge) * edge;
    for (int n = 0; n < 1 << composite.dim(); ++n) {
      nodes.add_node(aspect->cell.block, aspect->cell.at + mesh::corner(n),
                     mesh::corner(n)[axis] == 0 ? -by_edge : by_edge);
    }
  }
}

}  // namespace inlay::flow

#include "grouping/sagging.hpp"

#include <inlay/mesh/metrics.hpp>

namespace inlay::adapt {
namespace {

/// From the middle of an edge to the parabolas, in chord length, through it and the node before or after it.
mesh::Point sag_of(const mesh::Block& block, const mesh::Index& start, int axis) {
  const mesh::Point edge = block.point(shifted(start, axis, 1)) - block.point(start);
  mesh::Point bends;
  int count = 0;
  for (const mesh::Index& node : {start, shifted(start, axis, 1)}) {
    if (node[axis] == 0 || node[axis] == block.cells.hi[axis]) continue;
    const mesh::Point in = block.point(node) - block.point(shifted(node, axis, -1));
    const mesh::Point out = block.point(shifted(node, axis, 1)) - block.point(node);
    if (norm(in) == 0 || norm(out) == 0) continue;
    bends += (normalized(out) - normalized(in)) / (norm(in) + norm(out));
    ++count;
  }
  return count > 0 ? dot(edge, edge) / (4 * count) * bends : mesh::Point{};
}

}  // namespace

Sagging::Sagging(int dim, std::span<const mesh::Block> roots, const mesh::Window& window)
    : dim_(dim), ratios_(mesh::field_on<Ratios>(window)) {
  for (int root = 0; root < window.size(); ++root) {
    const mesh::Block& block = roots[root];
    for (const mesh::Index at : window[root]) {
      Ratios& ratios = ratios_[{root, at}];
      const double volume = std::abs(cell_volume(block, dim, at));
      std::array<mesh::Point, 3> sags;  // The means of the edges along each axis.
      for (int a = 0; a < dim; ++a) {
        const mesh::Box starts = mesh::halves(mesh::all_axes(dim) & ~(1 << a));
        for (const mesh::Index offset : starts)
          sags[a] += sag_of(block, at + offset, a) / double(starts.size());
      }
      for (int normal = 0; normal < dim && volume > 0; ++normal) {
        const mesh::Point area =
            (face_area(block, dim, at, {normal, true}) - face_area(block, dim, at, {normal, false})) / 2;
        for (int a = 0; a < dim; ++a) ratios[normal][a] = float(std::abs(dot(sags[a], area)) / volume);
      }
    }
  }
}

mesh::Axes Sagging::too_curved(const mesh::LevelCell& cell, int normal) const {
  constexpr double most_sag = 0.05;
  const Ratios& ratios = ratios_[{cell.root, cell.root_cell(dim_)}];
  const mesh::Index levels = cell.levels(dim_);
  mesh::Axes axes = 0;
  for (int a = 0; a < dim_; ++a) {
    if (a != normal && std::ldexp(ratios[normal][a], levels[normal] - 2 * levels[a]) > most_sag)
      axes |= 1 << a;
  }
  return axes;
}

}  // namespace inlay::adapt

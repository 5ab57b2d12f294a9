#include <inlay/geometry/blocks.hpp>

#include <fmt/core.h>

#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

namespace inlay::geometry {

using namespace mesh;

void add_boundary(Block& block, Face face, BoundaryKind kind, const std::string& name) {
  add_boundary(block, face, kind, name, block.cells);
}

void add_boundary(Block& block, Face face, BoundaryKind kind, const std::string& name, const Box& within) {
  const auto alike = std::ranges::count(block.boundaries, name, &Boundary::family);
  block.boundaries.push_back({face, intersection(layer(block.cells, face), within), kind,
                              alike == 0 ? name : fmt::format("{}_{}", name, alike + 1), name});
}

void add_seam(Block& block, int number, int axis) {
  for (const Face face : {Face{axis, false}, Face{axis, true}}) {
    const Transform across{.offset = shifted({}, axis, -face.sign() * block.cells.extent(axis))};
    block.connections.push_back(
        {face, layer(block.cells, face), number, across, face.high ? "seam_high" : "seam_low"});
  }
}

void refuse_folds(const Block& block, int dim, const std::string& source) {
  const auto cell = first_folded_cell(block, dim);
  if (!cell) return;
  const Point p = cell_centre(block, dim, *cell);
  const Index at = *cell + Index(1, 1, 1);
  const std::string place = dim == 2 ? fmt::format("i={} j={}, near ({:.5g}, {:.5g})", at[0], at[1], p.x, p.y)
                                     : fmt::format("i={} j={} k={}, near ({:.5g}, {:.5g}, {:.5g})", at[0],
                                                   at[1], at[2], p.x, p.y, p.z);
  throw RunError(fmt::format("{}: block \"{}\" folds at cell {}. Try more cells, or a smoother shape.",
                             source, block.name, place));
}

}  // namespace inlay::geometry

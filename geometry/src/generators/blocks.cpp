#include <inlay/geometry/blocks.hpp>

#include <fmt/format.h>

#include <inlay/geometry/spacing.hpp>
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

void connect(Grid& grid, int from, Face face, const Box& cells, int to, const Transform& transform) {
  const Box own = layer(cells, face);
  const Box beyond{shifted(own.lo, face.axis, face.sign()), shifted(own.hi, face.axis, face.sign())};
  const auto add = [&](int block, Face side, const Box& box, int donor, const Transform& across) {
    auto& connections = grid.blocks[block].connections;
    connections.push_back({side, box, donor, across, fmt::format("joint_{}", connections.size() + 1)});
  };
  add(from, face, own, to, transform);
  add(to, transform.face({face.axis, !face.high}), transform.cells(beyond), from, transform.inverse());
}

Block cartesian_block(std::string name, const std::array<std::vector<double>, 3>& coordinates) {
  const auto& [x, y, z] = coordinates;
  Block block(std::move(name), {int(x.size()) - 1, int(y.size()) - 1, int(z.size()) - 1},
              z.size() > 1 ? 3 : 2);
  for (const Index node : block.nodes) block.point(node) = {x[node[0]], y[node[1]], z[node[2]]};
  return block;
}

Block background_block(int dim, const Point& low, const Point& high, double spacing, double ratio,
                       double distance, bool half) {
  const int growing =
      std::max(2, int(std::ceil(std::log1p(distance / spacing * (ratio - 1)) / std::log(ratio))));
  const std::vector<double> margin = geometric_spacing(growing, distance, spacing);
  std::array<std::vector<double>, 3> coordinates;
  for (int a = 0; a < dim; ++a) {
    const bool on_plane = half && a == 2;
    const int even = int(std::ceil((high[a] - low[a]) / spacing));
    const double start = on_plane ? low[a] : 0.5 * (low[a] + high[a] - even * spacing);
    for (int i = growing; i > 0 && !on_plane; --i) coordinates[a].push_back(start - margin[i]);
    for (int i = 0; i < even; ++i) coordinates[a].push_back(start + i * spacing);
    for (const double step : margin) coordinates[a].push_back(start + even * spacing + step);
  }
  if (dim == 2) coordinates[2] = {0};
  Block block = cartesian_block("background", coordinates);
  for (int side = 0; side < 2 * dim; ++side) {
    const Face face{side / 2, side % 2 == 1};
    const bool on_plane = half && face == Face{2, false};
    add_boundary(block, face, on_plane ? BoundaryKind::symmetry : BoundaryKind::farfield,
                 on_plane ? "symmetry" : "farfield");
  }
  return block;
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

#include <inlay/io/quality.hpp>

#include <numbers>

#include <inlay/mesh/metrics.hpp>

namespace inlay::io {

using namespace mesh;

namespace {

void keep_highest(Extreme& extreme, double value, const CellRef& cell) {
  if (std::isfinite(value) && value > extreme.value) extreme = {value, cell};
}

/// From the centre of the cell's low side to that of its high side.
Point extent(const Block& block, int dim, const Index& cell, int axis) {
  return face_centre(block, dim, cell, {axis, true}) - face_centre(block, dim, cell, {axis, false});
}

void measure_cell(const Block& block, int dim, const CellRef& cell, GridQuality& quality) {
  const double volume = cell_volume(block, dim, cell.at);
  quality.folded_cells += volume > 0 ? 0 : 1;
  if (volume < quality.smallest_volume.value) quality.smallest_volume = {volume, cell};
  std::array<Point, 3> extents;
  for (int a = 0; a < dim; ++a) extents[a] = extent(block, dim, cell.at, a);
  for (int a = 0; a < dim; ++a) {
    const Point &own = extents[a], &next = extents[(a + 1) % dim];
    const double cosine = std::min(std::abs(dot(normalized(own), normalized(next))), 1.0);
    keep_highest(quality.skew, std::asin(cosine) * 180 / std::numbers::pi, cell);
    const double aspect = norm(own) / norm(next);
    keep_highest(quality.aspect_ratio, std::max(aspect, 1 / aspect), cell);
    if (cell.at[a] == 0) continue;
    const double growth = norm(own) / norm(extent(block, dim, shifted(cell.at, a, -1), a));
    keep_highest(quality.growth, std::max(growth, 1 / growth), cell);
  }
}

void measure_wall(const Grid& grid, int b, const Boundary& wall, GridQuality& quality) {
  const Block& block = grid.blocks[b];
  for (const Index at : wall.cells) {
    const Point normal = normalized(face_area(block, grid.dim, at, wall.face));
    const Extreme height{std::abs(dot(normal, extent(block, grid.dim, at, wall.face.axis))), {b, at}};
    if (!quality.thinnest_at_wall || height.value < quality.thinnest_at_wall->value)
      quality.thinnest_at_wall = height;
    if (!quality.thickest_at_wall || height.value > quality.thickest_at_wall->value)
      quality.thickest_at_wall = height;
  }
}

}  // namespace

GridQuality measure(const Grid& grid) {
  GridQuality quality;
  quality.smallest_volume.value = INFINITY;
  quality.aspect_ratio.value = quality.growth.value = 1;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const Block& block = grid.blocks[b];
    for (const Index at : block.cells) measure_cell(block, grid.dim, {b, at}, quality);
    for (const Boundary& boundary : block.boundaries) {
      if (is_wall(boundary.kind)) measure_wall(grid, b, boundary, quality);
    }
  }
  return quality;
}

SurfaceQuality measure(const Triangles& triangles) {
  SurfaceQuality quality;
  std::vector<std::array<int, 3>> edges;  // The lower end, the higher end, and the direction.
  for (const auto& [a, b, c] : triangles.corners) {
    const Point& origin = triangles.points[a];
    const double area = norm(cross(triangles.points[b] - origin, triangles.points[c] - origin)) / 2;
    quality.area += area;
    quality.degenerate_triangles += area > 0 ? 0 : 1;
    if (a == b || b == c || c == a) continue;
    for (const auto& [from, to] : {std::pair{a, b}, {b, c}, {c, a}}) {
      edges.push_back({std::min(from, to), std::max(from, to), int(from < to)});
    }
  }
  std::ranges::sort(edges);
  for (auto first = edges.begin(), end = first; first != edges.end(); first = end) {
    while (end != edges.end() && (*end)[0] == (*first)[0] && (*end)[1] == (*first)[1]) ++end;
    quality.open_edges += end - first == 1 ? 1 : 0;
    quality.non_manifold_edges += end - first > 2 ? 1 : 0;
    quality.flipped_edges += end - first == 2 && first[0] == first[1] ? 1 : 0;
  }
  return quality;
}

}  // namespace inlay::io

#include <inlay/mesh/metrics.hpp>

#include <inlay/mesh/ranks/windows.hpp>

#include "face_triangle.hpp"

namespace inlay::mesh {

namespace {

/// The nodes of one cell, by `corner` number.
class Corners {
 public:
  Corners(const Block& block, const Index& cell)
      : first_(&block.point(cell)), row_(block.nodes.extent(0)), plane_(row_ * block.nodes.extent(1)) {
    INLAY_ASSERT(block.nodes.contains(cell + Index(1, 1, int(block.nodes.extent(2) > 1))));
  }

  const Point& operator()(int n) const { return first_[(n & 1) + (n >> 1 & 1) * row_ + (n >> 2) * plane_]; }

 private:
  const Point* first_;
  std::int64_t row_, plane_;
};

}  // namespace

Point cell_centre(const Block& block, int dim, const Index& cell) {
  const Corners p(block, cell);
  Point sum;
  for (int n = 0; n < 1 << dim; ++n) sum += p(n);
  return sum / (1 << dim);
}

Point face_area(const Block& block, int dim, const Index& cell, Face face) {
  const Corners p(block, cell);
  const int base = int(face.high) << face.axis;
  if (dim == 2) {
    const Point edge = p(base + (2 >> face.axis)) - p(base);
    return (face.axis == 0 ? face.sign() : -face.sign()) * Point{edge.y, -edge.x, 0};
  }
  const int u = 1 << (face.axis + 1) % 3, v = 1 << (face.axis + 2) % 3;
  return 0.5 * face.sign() * cross(p(base + u + v) - p(base), p(base + v) - p(base + u));
}

Point face_moment(const Block& block, int dim, const Index& cell, Face face, const Point& about) {
  if (dim == 2) return cross(face_centre(block, 2, cell, face) - about, face_area(block, 2, cell, face));
  const auto [first, second] = side_triangles(block, {0, cell}, face);
  return first.moment(about) + second.moment(about);
}

Point face_centre(const Block& block, int dim, const Index& cell, Face face) {
  Point sum;
  for (int n = 0; n < 1 << dim; ++n) {
    if (corner(n)[face.axis] == (face.high ? 1 : 0)) sum += block.point(cell + corner(n));
  }
  return sum / (1 << (dim - 1));
}

double cell_volume(const Block& block, int dim, const Index& cell) {
  const Corners p(block, cell);
  if (dim == 2) return 0.5 * cross(p(3) - p(0), p(2) - p(1)).z;
  // Three triple products of diagonals give the trilinear cell's exact volume.
  const auto triple = [](const Point& a, const Point& b, const Point& c) { return dot(a, cross(b, c)); };
  const Point d71 = p(7) - p(1), d60 = p(6) - p(0), d72 = p(7) - p(2);
  const Point d30 = p(3) - p(0), d50 = p(5) - p(0), d74 = p(7) - p(4);
  return (triple(d71 + d60, d72, d30) + triple(d60, d72 + d50, d74) + triple(d71, d50, d74 + d30)) / 12;
}

std::optional<Index> first_folded_cell(const Block& block, int dim) {
  for (const Index cell : held_cells(block, dim)) {
    if (!(cell_volume(block, dim, cell) > 0)) return cell;
  }
  return std::nullopt;
}

}  // namespace inlay::mesh

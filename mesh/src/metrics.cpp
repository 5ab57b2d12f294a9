#include <inlay/mesh/metrics.hpp>

namespace inlay::mesh {

Point cell_centre(const Block& block, int dim, const Index& cell) {
  Point sum;
  for (int n = 0; n < 1 << dim; ++n) sum += block.point(cell + corner(n));
  return sum / (1 << dim);
}

Point face_area(const Block& block, int dim, const Index& cell, Face face) {
  const Index base = shifted(cell, face.axis, face.high ? 1 : 0);
  if (dim == 2) {
    const Point edge = block.point(shifted(base, 1 - face.axis, 1)) - block.point(base);
    return (face.axis == 0 ? face.sign() : -face.sign()) * Point{edge.y, -edge.x, 0};
  }
  const int u = (face.axis + 1) % 3, v = (face.axis + 2) % 3;
  const Point rising = block.point(shifted(shifted(base, u, 1), v, 1)) - block.point(base);
  const Point crossing = block.point(shifted(base, v, 1)) - block.point(shifted(base, u, 1));
  return 0.5 * face.sign() * cross(rising, crossing);
}

Point face_centre(const Block& block, int dim, const Index& cell, Face face) {
  Point sum;
  for (int n = 0; n < 1 << dim; ++n) {
    if (corner(n)[face.axis] == (face.high ? 1 : 0)) sum += block.point(cell + corner(n));
  }
  return sum / (1 << (dim - 1));
}

double cell_volume(const Block& block, int dim, const Index& cell) {
  const auto p = [&](int n) -> const Point& { return block.point(cell + corner(n)); };
  if (dim == 2) return 0.5 * cross(p(3) - p(0), p(2) - p(1)).z;
  // Three triple products of diagonals give the trilinear cell's exact volume.
  const auto triple = [](const Point& a, const Point& b, const Point& c) { return dot(a, cross(b, c)); };
  const Point d71 = p(7) - p(1), d60 = p(6) - p(0), d72 = p(7) - p(2);
  const Point d30 = p(3) - p(0), d50 = p(5) - p(0), d74 = p(7) - p(4);
  return (triple(d71 + d60, d72, d30) + triple(d60, d72 + d50, d74) + triple(d71, d50, d74 + d30)) / 12;
}

std::optional<Index> first_folded_cell(const Block& block, int dim) {
  for (const Index cell : block.cells) {
    if (!(cell_volume(block, dim, cell) > 0)) return cell;
  }
  return std::nullopt;
}

}  // namespace inlay::mesh

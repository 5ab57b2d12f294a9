#include <inlay/mesh/metrics_transpose.hpp>

#include <utility>

#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/windows.hpp>

#include "face_triangle.hpp"

namespace inlay::mesh {
namespace {

Window node_boxes(const Grid& grid) {
  Window boxes;
  for (const Block& block : grid.blocks) boxes.push_back(block.nodes);
  return boxes;
}

}  // namespace

void sum_points(const Comm& comm, std::span<Point> points) {
  std::vector<double> numbers;
  for (const Point& point : points) numbers.insert(numbers.end(), {point.x, point.y, point.z});
  comm.sum(numbers);
  for (std::size_t n = 0; n < points.size(); ++n)
    points[n] = {numbers[3 * n], numbers[3 * n + 1], numbers[3 * n + 2]};
}

MetricsTranspose::MetricsTranspose(const Composite& composite)
    : composite_(composite),
      grid_(composite.grid()),
      sums_{field_on<Point>(node_boxes(grid_))},
      volumes_(field_on<double>(held_window(grid_))),
      gaps_(composite.overset().gaps.size()) {}

void MetricsTranspose::add_face_area(const CellRef& cell, Face face, const Point& weight) {
  const Index base = shifted(cell.at, face.axis, int(face.high));
  const auto add_difference = [&](const Index& to, const Index& from, const Point& by_difference) {
    add_node(cell.block, to, by_difference);
    add_node(cell.block, from, -by_difference);
  };
  if (grid_.dim == 2) {
    const double sign = face.axis == 0 ? face.sign() : -face.sign();
    return add_difference(shifted(base, 1 - face.axis, 1), base, sign * Point{-weight.y, weight.x, 0});
  }
  const Block& block = grid_.blocks[cell.block];
  const Index u = shifted(base, (face.axis + 1) % 3, 1), v = shifted(base, (face.axis + 2) % 3, 1);
  const Index far = u + v - base;
  add_difference(far, base, 0.5 * face.sign() * cross(block.point(v) - block.point(u), weight));
  add_difference(v, u, 0.5 * face.sign() * cross(weight, block.point(far) - block.point(base)));
}

void MetricsTranspose::add_face_centre(const CellRef& cell, Face face, const Point& weight) {
  for (const Index node : layer(nodes_of(single(cell.at), grid_.dim), face))
    add_node(cell.block, node, weight / (1 << (grid_.dim - 1)));
}

void MetricsTranspose::add_triangle(const FaceTriangle& triangle, const Point& by_area,
                                    const Point& by_centre) {
  const auto& [nodes, points, sign, middle_turns] = triangle;
  for (int n = 0; n < 3; ++n) {
    const Point seen = by_centre / 3 + 0.5 * sign * cross(points[(n + 1) % 3] - points[(n + 2) % 3], by_area);
    add_node(nodes[n].block, nodes[n].at, composite_.hierarchy().turned(seen, n == 1 ? -middle_turns : 0));
  }
}

void MetricsTranspose::add_triangle_moment(const FaceTriangle& triangle, const Point& about,
                                           const Point& weight) {
  add_triangle(triangle, cross(weight, triangle.centre() - about), cross(triangle.area(), weight));
}

void MetricsTranspose::add_area(const CellRef& cell, Face face, const Point& weight) {
  add_face_area(cell, face, weight);
  for (const FaceTriangle& triangle : composite_.hanging_triangles(cell, face))
    add_triangle(triangle, weight);
}

void MetricsTranspose::add_face_moment(const CellRef& cell, Face face, const Point& about,
                                       const Point& weight) {
  const Block& block = grid_.blocks[cell.block];
  if (grid_.dim == 3) {
    for (const FaceTriangle& half : side_triangles(block, cell, face))
      add_triangle_moment(half, about, weight);
    return;
  }
  add_face_area(cell, face, cross(weight, face_centre(block, 2, cell.at, face) - about));
  add_face_centre(cell, face, cross(face_area(block, 2, cell.at, face), weight));
}

void MetricsTranspose::add_moment(const CellRef& cell, Face face, const Point& about, const Point& weight) {
  add_face_moment(cell, face, about, weight);
  for (const FaceTriangle& triangle : composite_.hanging_triangles(cell, face))
    add_triangle_moment(triangle, about, weight);
}

void MetricsTranspose::add_volume(const LevelCell& cell, double weight) {
  const auto stored = composite_.hierarchy().find(cell);
  (stored ? volumes_[*stored] : unstored_volumes_[cell]) += weight;
}

void MetricsTranspose::add_centre(const LevelCell& cell, const Point& weight) {
  const auto stored = composite_.hierarchy().find(cell);
  if (!stored) return void(unstored_centres_[cell] += weight);
  const int corners = 1 << grid_.dim;
  for (int n = 0; n < corners; ++n) add_node(stored->block, stored->at + corner(n), weight / corners);
}

void MetricsTranspose::add_cell_volume(const CellRef& cell, double weight) {
  const Block& block = grid_.blocks[cell.block];
  if (cell_volume(block, grid_.dim, cell.at) < 0) weight = -weight;
  const auto d = [&](int to, int from) {
    return block.point(cell.at + corner(to)) - block.point(cell.at + corner(from));
  };
  const auto add = [&](int to, int from, const Point& by_difference) {
    add_node(cell.block, cell.at + corner(to), weight * by_difference);
    add_node(cell.block, cell.at + corner(from), -weight * by_difference);
  };
  if (grid_.dim == 2) {
    add(3, 0, cross(d(2, 1), {0, 0, 0.5}));
    return add(2, 1, cross({0, 0, 0.5}, d(3, 0)));
  }
  // As in `cell_volume`. Its three triple products are those of (a, d72, d30), (d60, b, d74) and (d71, d50,
  // c).
  const Point d71 = d(7, 1), d60 = d(6, 0), d72 = d(7, 2), d30 = d(3, 0), d50 = d(5, 0), d74 = d(7, 4);
  const Point a = d71 + d60, b = d72 + d50, c = d74 + d30;
  const Point by_a = cross(d72, d30), by_b = cross(d74, d60), by_c = cross(d71, d50);
  add(7, 1, (by_a + cross(d50, c)) / 12);
  add(6, 0, (by_a + cross(b, d74)) / 12);
  add(7, 2, (by_b + cross(d30, a)) / 12);
  add(5, 0, (by_b + cross(c, d71)) / 12);
  add(7, 4, (by_c + cross(d60, b)) / 12);
  add(3, 0, (by_c + cross(a, d72)) / 12);
}

void MetricsTranspose::add_wall_share(const WallShare& weights) {
  const CellRef& cell = weights.cell;
  const Face face = weights.face;
  const WallShare* zipped = composite_.zipped_share(cell, face);
  if (zipped != nullptr && zipped->wetted == 0) return;
  const Index levels = grid_.place(cell.block).levels(grid_.dim);
  const bool was_assembled = zipped != nullptr && zipped->cell == cell;
  const Block& block = grid_.blocks[cell.block];
  const Point own = was_assembled ? face_area(block, grid_.dim, cell.at, face) : composite_.area(cell, face);
  Point by_own = weights.area + cross(weights.moment, face_centre(block, grid_.dim, cell.at, face));
  add_face_centre(cell, face, cross(own, weights.moment));

  double widening = 1;  // Of the wetted area: 1 + added . whole / |whole|^2.
  if (zipped != nullptr) {
    const Point whole = face_area(grid_.blocks[zipped->cell.block], grid_.dim, zipped->cell.at, face);
    const Point added = zipped->area - whole;
    const double square = dot(whole, whole), by_widening = weights.wetted * norm(own) / square;
    const double part =
        was_assembled ? 1 : std::ldexp(1.0, levels[face.axis] - levels[0] - levels[1] - levels[2]);
    widening = zipped->wetted / norm(whole);
    add_face_area(zipped->cell, face, by_widening * (added - 2 * dot(added, whole) / square * whole));
    add_stitches(zipped->cell, face, part * weights.area + by_widening * whole, part * weights.moment);
  }
  by_own += weights.wetted * widening * normalized(own);
  was_assembled ? add_face_area(cell, face, by_own) : add_area(cell, face, by_own);
}

void MetricsTranspose::add_stitches(const CellRef& cell, Face face, const Point& weight,
                                    const Point& moment) {
  const auto& all = composite_.overset().stitches;
  for (const WallStitch& stitch : std::ranges::equal_range(all, cell, {}, &WallStitch::cell)) {
    if (stitch.face != face) continue;
    // Its area points into the fluid, and a share's out of it.
    const Point by_area = -(weight + cross(moment, stitch.centre(grid_.dim)));
    const Point by_centre = -cross(stitch.area(grid_.dim), moment);
    const auto& p = stitch.corners;
    if (grid_.dim == 2) {
      const Point by_gap = cross(by_area, {0, 0, 0.5});
      add_wall_node(p[0], by_centre / 4 - by_gap);
      add_wall_node(p[1], by_centre / 4 + by_gap);
      add_wall_node(p[2], by_centre / 2);
      continue;
    }
    for (int n = 0; n < 3; ++n)
      add_wall_node(p[n], by_centre / 3 + 0.5 * cross(p[(n + 1) % 3] - p[(n + 2) % 3], by_area));
  }
}

NodeGradient MetricsTranspose::finish(const Territory& territory) && {
  finish_gaps(territory);
  // An unstored cell may rest on others, which the next round takes.
  while (!unstored_volumes_.empty() || !unstored_centres_.empty()) {
    for (const auto& [cell, weight] : std::exchange(unstored_volumes_, {})) {
      const bool is_sum = composite_.hierarchy().holding(cell).divided != 0;
      for (const auto& [other, power, turns] : composite_.volume_sources(cell))
        add_volume(other,
                   is_sum ? weight : weight * power * composite_.volume(cell) / composite_.volume(other));
    }
    for (const auto& [cell, weight] : std::exchange(unstored_centres_, {})) {
      for (const auto& [other, share, turns] : composite_.centre_sources(cell))
        add_centre(other, share * weight);
    }
  }
  for (int b = 0; b < grid_.blocks.size(); ++b) {
    for (const Index at : volumes_.boxes[b]) {
      if (const double weight = volumes_[{b, at}]; weight != 0) add_cell_volume({b, at}, weight);
    }
  }
  return std::move(sums_);
}

}  // namespace inlay::mesh

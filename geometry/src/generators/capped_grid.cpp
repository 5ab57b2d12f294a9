#include "generators/capped_grid.hpp"

#include <numbers>

#include <inlay/geometry/blocks.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::geometry {
namespace {

using namespace mesh;
constexpr double pi = std::numbers::pi;

/// The line from the cap whose direction, on the sphere that the conformal map makes of the cap, is at that
/// place of the unit disc. The disc's rim is the last section.
std::vector<Point> cap_line(const RadialLines& lines, const Point& disc) {
  const double polar = pi / 2 * norm(disc);
  const Point direction = std::sin(polar) * normalized(disc) + Point{0, 0, std::cos(polar)};
  const double theta = std::acos(direction.x);
  const Point turn = normalized({0, direction.y, direction.z});
  std::vector<Point> line = lines.at(theta);
  for (int j = 0; const Point& upper : lines.at(2 * pi - theta)) {
    const Point half = 0.5 * (upper - line[j]);
    line[j++] += (1 + turn.y) * half + Point{0, 0, turn.z * norm(half)};
  }
  return line;
}

/// A stretch of the first block's end, and how its indices continue in the ridge block.
struct Joint {
  int from, to;
  Transform transform;
};

std::array<Joint, 5> ridge_joints(int length, int width, int end) {
  const int half = width / 2, nose = half + length, upper = nose + width, tail = upper + length;
  const Index straight{0, 1, 2}, turned{2, 1, 0};
  return {{{0, half, {turned, {-1, 1, 1}, {-end, 0, half}}},
           {half, nose, {straight, {1, 1, 1}, {-half, 0, -end}}},
           {nose, upper, {turned, {1, 1, -1}, {length + end, 0, -nose}}},
           {upper, tail, {straight, {-1, 1, -1}, {tail, 0, width + end}}},
           {tail, tail + half, {turned, {-1, 1, 1}, {-end, 0, width + tail}}}}};
}

}  // namespace

void check_capped(const Section& section, const AirfoilGridOptions& options, int spanwise) {
  if (std::ranges::any_of(section.corners, [&](double s) { return std::abs(s - section.nose) > 1e-3; })) {
    throw InputError(section.name +
                     ": a wing's section may have corners only at its nose and its sharp trailing edge.");
  }
  check_options(options, 16, 1);
  if (options.around % 2 != 0 || spanwise < 2)
    throw InputError(
        "A wing needs an even number of cells around, and at least 2 along the span to each tip.");
}

double station_share(int station, int stations) {
  const double t = double(station) / stations;
  return std::lerp(std::sin(pi / 2 * t), t, 0.12);
}

void add_capped_blocks(Grid& grid, const std::string& name, const RadialLines& lines,
                       const CappedGridOptions& options, const CappedPlacement& place) {
  const int around = options.around, stations = options.spanwise, normal = int(lines.at(0).size()) - 1;
  const int width = options.across / 2, length = around / 2 - width, ring = width / 2;
  const auto set_line = [&](Block& block, int i, int k, const std::vector<Point>& line, int station) {
    for (int j = 0; j <= normal; ++j) block.point({i, j, k}) = place(line[j], line[0], station);
  };

  // The ridge is a barrel in the disc, so that three blocks share the angle at each of its corners.
  const double corner_angle = pi * width / around, corner_radius = 1 / (1 + 0.8 * corner_angle);
  const Point corner = corner_radius * Point{std::cos(corner_angle), std::sin(corner_angle)};
  const auto ridge_place = [&](const Index& node) {
    const double u = 1 - 2.0 * node[0] / length, v = 2.0 * node[2] / width - 1;
    return Point{u * corner.x, v * std::lerp(0.47, corner.y, u * u)};
  };
  Block ridge(name + "_ridge", {length, normal, width}, 3);
  for (const Index node : layer(ridge.nodes, {1, false}))
    set_line(ridge, node[0], node[2], cap_line(lines, ridge_place(node)), stations);

  Block main(name, {around, normal, stations + ring}, 3);
  const auto joints = ridge_joints(length, width, stations + ring);
  for (int i = 0; i < around; ++i) {
    const double theta = 2 * pi * i / around;
    const std::vector<Point> line = lines.at(theta);
    for (int k = 0; k <= stations; ++k) set_line(main, i, k, line, k);
    const Transform& to_ridge =
        std::ranges::find_if(joints, [&](const Joint& joint) { return i < joint.to; })->transform;
    const Point rim{std::cos(theta), -std::sin(theta)},
        inner = ridge_place(to_ridge.node({i, 0, stations + ring}));
    for (int k = 1; k < ring; ++k)
      set_line(main, i, stations + k, cap_line(lines, rim + double(k) / ring * (inner - rim)), stations);
    for (int j = 0; j <= normal; ++j)
      main.point({i, j, stations + ring}) = ridge.point(to_ridge.node({i, j, stations + ring}));
  }
  for (const Index node : layer(main.nodes, {0, false}))
    main.point(shifted(node, 0, around)) = main.point(node);

  const int first = int(grid.blocks.size());
  add_seam(main, first, 0);
  for (Block* block : {&main, &ridge}) {
    add_boundary(*block, {1, false}, BoundaryKind::wall, "wall");
    refuse_folds(*block, 3, grid.source);
    grid.blocks.push_back(std::move(*block));
  }
  for (const auto& [from, to, transform] : joints) {
    connect(grid, first, {2, true}, {{from, 0, 0}, {to, normal, stations + ring}}, first + 1, transform);
  }
}

}  // namespace inlay::geometry

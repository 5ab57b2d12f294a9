#include <inlay/geometry/overset_cases.hpp>

#include <fmt/format.h>

#include <numbers>

#include <inlay/geometry/analytic_grid.hpp>
#include <inlay/geometry/blocks.hpp>
#include <inlay/geometry/spacing.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::geometry {
namespace {

using mesh::Block;
using mesh::BoundaryKind;
using mesh::Face;
using mesh::Index;
using mesh::Point;
using std::numbers::pi;

constexpr double bump_height = 0.12, bump_half_angle = pi / 9;

double bump(double angle) {
  return std::abs(angle) < bump_half_angle
             ? bump_height * std::pow(std::cos(pi / 2 * angle / bump_half_angle), 2)
             : 0;
}

void require_cells(int around) {
  if (around < 4)
    throw InputError(fmt::format("A round body needs at least 4 cells on a quarter, not {}.", around));
}

Point turned(const RoundBody& body, const Point& direction) {
  const Point axis = normalized(body.axis);
  const double angle = body.degrees * pi / 180;
  return std::cos(angle) * direction + std::sin(angle) * cross(axis, direction) +
         (1 - std::cos(angle)) * dot(axis, direction) * axis;
}

/// Adds a block whose last axis runs outward from the body, along `direction(node)`.
template <class Direction>
Block& add_shell(AnalyticGrid& grid, const std::string& name, const std::string& family,
                 const RoundBody& body, Index cells, Direction direction) {
  require_cells(body.around);
  const int out = grid.outline.dim - 1;
  cells[out] = body.normal;
  const auto heights = geometric_spacing(body.normal, body.outer_radius - body.radius, body.first_height);
  Block& block = grid.add(name, cells, [=](Block& part) {
    for (const Index foot : layer(part.nodes, {out, false})) {
      const Point outward = turned(body, direction(foot));
      for (Index node = foot; node[out] < part.nodes.hi[out]; ++node[out])
        part.point(node) = body.centre + (body.radius + heights[node[out]]) * outward;
    }
  });
  add_boundary(block, {out, false}, BoundaryKind::wall, family);
  add_boundary(block, {out, true}, BoundaryKind::overset, "overset");
  return block;
}

void open_sides(Block& block, int dim) {
  for (int axis = 0; axis < dim - 1; ++axis) {
    for (const bool high : {false, true}) add_boundary(block, {axis, high}, BoundaryKind::overset, "overset");
  }
}

/// The directions of i and j on a side of the cube, and its outward normal.
std::array<Point, 3> cube_frame(int side) {
  std::array<Point, 3> frame;
  const bool high = side % 2 == 1;
  frame[0][(side / 2 + (high ? 1 : 2)) % 3] = 1;
  frame[1][(side / 2 + (high ? 2 : 1)) % 3] = 1;
  frame[2][side / 2] = high ? 1 : -1;
  return frame;
}

/// A node's place on the cube [-n, n]^3.
Point on_cube(int side, int n, const Index& node) {
  const auto frame = cube_frame(side);
  return (2 * node[0] - n) * frame[0] + (2 * node[1] - n) * frame[1] + n * frame[2];
}

mesh::Connection cube_connection(const Block& block, int first_block, int side, Face face) {
  const int n = block.cells.hi[0];
  const auto frame = cube_frame(side);
  int other = 0;
  while (cube_frame(other)[2] != face.sign() * frame[face.axis]) ++other;
  const auto there = cube_frame(other);
  mesh::Transform transform;
  for (int a = 0; a < 2; ++a) {
    const Point folded = a == face.axis ? -face.sign() * frame[2] : frame[a];
    transform.axis[a] = dot(folded, there[0]) != 0 ? 0 : 1;
    transform.sign[a] = int(dot(folded, there[transform.axis[a]]));
  }
  const Index shared = shifted(Index(), face.axis, face.high ? n : 0);
  const Point place = on_cube(side, n, shared);
  const Index same((int(dot(place, there[0])) + n) / 2, (int(dot(place, there[1])) + n) / 2);
  transform.offset = same - transform.node(shared);
  return {face, layer(block.cells, face), first_block + other, transform,
          fmt::format("to_side_{}", other + 1)};
}

void outline_cylinder(AnalyticGrid& grid, const std::string& name, const RoundBody& body) {
  const int around = 4 * body.around;
  Block& block = add_shell(grid, name, name, body, {around}, [=](const Index& node) {
    const double angle = 2 * pi * (node[0] % around) / around;
    return Point{std::cos(angle), -std::sin(angle)};
  });
  add_seam(block, int(grid.outline.blocks.size()) - 1, 0);
}

void outline_sphere(AnalyticGrid& grid, const std::string& name, const RoundBody& body) {
  const int first = int(grid.outline.blocks.size()), n = body.around;
  for (int side = 0; side < 6; ++side) {
    Block& block =
        add_shell(grid, fmt::format("{}_{}", name, side + 1), name, body, {n, n}, [=](const Index& node) {
          const Point angles = pi / 4 / n * on_cube(side, n, node);
          return normalized(Point{std::tan(angles.x), std::tan(angles.y), std::tan(angles.z)});
        });
    for (int f = 0; f < 4; ++f)
      block.connections.push_back(cube_connection(block, first, side, {f / 2, f % 2 == 1}));
  }
}

void outline_patched_sphere(AnalyticGrid& grid, const std::string& name, const RoundBody& body) {
  constexpr int rim = 4;
  const Index cells(3 * body.around + 2 * rim, body.around + 2 * rim);
  if (body.around <= 2 * rim) {
    throw InputError(
        fmt::format("A patched sphere needs more than {} cells on a quarter, not {}.", 2 * rim, body.around));
  }
  for (const bool second : {false, true}) {
    Block& block = add_shell(grid, name + (second ? "_2" : "_1"), name, body, cells, [=](const Index& node) {
      const double step = pi / 2 / body.around;
      const double longitude = step * (node[0] - 0.5 * cells[0]),
                   latitude = step * (node[1] - 0.5 * cells[1]);
      const Point p{std::cos(latitude) * std::cos(longitude), std::cos(latitude) * std::sin(longitude),
                    std::sin(latitude)};
      return second ? Point{-p.x, p.z, p.y} : p;
    });
    open_sides(block, 3);
  }
}

void outline_background(AnalyticGrid& grid, const std::string& name, const Point& lo, const Point& hi,
                        const Index& cells) {
  const int dim = grid.outline.dim;
  Block& block = grid.add(name, cells, [=](Block& part) {
    for (const Index node : part.nodes) {
      for (int a = 0; a < dim; ++a) part.point(node)[a] = lo[a] + (hi[a] - lo[a]) * node[a] / cells[a];
    }
  });
  for (int f = 0; f < 2 * dim; ++f)
    add_boundary(block, {f / 2, f % 2 == 1}, BoundaryKind::farfield, "farfield");
}

/// Gives `grid` the blocks that `outline` adds, with all their nodes.
void add_whole(mesh::Grid& grid, const std::function<void(AnalyticGrid&)>& outline) {
  AnalyticGrid larger{{.dim = grid.dim, .blocks = std::vector<Block>(grid.blocks.size())}};
  outline(larger);
  mesh::Grid made = std::move(larger).whole();
  for (std::size_t b = grid.blocks.size(); b < made.blocks.size(); ++b)
    grid.blocks.push_back(std::move(made.blocks[b]));
}

}  // namespace

void add_cylinder(mesh::Grid& grid, const std::string& name, const RoundBody& body) {
  add_whole(grid, [&](AnalyticGrid& larger) { outline_cylinder(larger, name, body); });
}

void add_sphere(mesh::Grid& grid, const std::string& name, const RoundBody& body) {
  add_whole(grid, [&](AnalyticGrid& larger) { outline_sphere(larger, name, body); });
}

void add_patched_sphere(mesh::Grid& grid, const std::string& name, const RoundBody& body) {
  add_whole(grid, [&](AnalyticGrid& larger) { outline_patched_sphere(larger, name, body); });
}

void add_background(mesh::Grid& grid, const std::string& name, const Point& lo, const Point& hi,
                    const Index& cells) {
  add_whole(grid, [&](AnalyticGrid& larger) { outline_background(larger, name, lo, hi, cells); });
}

mesh::Grid cylinders_with_protrusion(int around) {
  mesh::Grid grid{.dim = 2, .source = "cylinders"};
  RoundBody body{.centre = {-0.75, 0}, .first_height = 0.16 / around, .around = around, .normal = around};
  add_cylinder(grid, "left", body);
  add_cylinder(grid, "right", {{0.75, 0.2}, 0.5, 1.5, body.first_height, around, around});

  const int across = 2 * around;
  const auto angle = [&](const Index& node) {
    return 4.5 * bump_half_angle * (node[0] - 0.5 * across) / across;
  };
  const auto outward = [&](const Index& node) { return Point{std::sin(angle(node)), std::cos(angle(node))}; };
  body.outer_radius = 1.1;
  add_whole(grid,
            [&](AnalyticGrid& larger) { add_shell(larger, "protrusion", "left", body, {across}, outward); });
  Block& block = grid.blocks.back();
  for (const Index node : block.nodes) block.point(node) += bump(angle(node)) * outward(node);
  open_sides(block, 2);

  add_background(grid, "background", {-4, -4}, {4, 4}, {3 * around, 3 * around});
  return grid;
}

double cylinders_with_protrusion_perimeter() {
  constexpr int pieces = 100000;
  const auto wall = [](int n) {
    const double angle = bump_half_angle * (2.0 * n / pieces - 1);
    return (0.5 + bump(angle)) * Point{std::sin(angle), std::cos(angle)};
  };
  double length = 2 * pi - bump_half_angle;
  for (int n = 0; n < pieces; ++n) length += norm(wall(n + 1) - wall(n));
  return length;
}

AnalyticGrid analytic_spheres(int count, int around) {
  AnalyticGrid grid{{.source = count == 1 ? "sphere" : "spheres"}};
  RoundBody body{.first_height = 0.064 / around, .around = around, .normal = 3 * around / 4};
  for (int n = 0; n < count; ++n) {
    body.centre.x = 1.2 * n - 0.6 * (count - 1);
    outline_sphere(grid, count == 1 ? "sphere" : fmt::format("sphere{}", n + 1), body);
  }
  outline_background(grid, "background", {-4, -4, -4}, {4, 4, 4}, {2 * around, 2 * around, 2 * around});
  return grid;
}

mesh::Grid spheres(int count, int around) { return analytic_spheres(count, around).whole(); }

AnalyticGrid analytic_patched_sphere(int around) {
  AnalyticGrid grid{{.source = "patched-sphere"}};
  outline_patched_sphere(grid, "sphere",
                         {.outer_radius = 2, .first_height = 1e-6, .around = around, .normal = 3 * around});
  outline_background(grid, "background", {-3, -3, -3}, {3, 3, 3}, {2 * around, 2 * around, 2 * around});
  return grid;
}

mesh::Grid patched_sphere(int around) { return analytic_patched_sphere(around).whole(); }

}  // namespace inlay::geometry

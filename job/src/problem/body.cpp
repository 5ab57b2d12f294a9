#include "problem/body.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/flow/wall_groups.hpp>
#include <inlay/geometry/symmetry_planes.hpp>
#include <inlay/job/words.hpp>
#include <inlay/mesh/bounds.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

namespace inlay::job {
namespace {

using mesh::Point;

struct Wall {
  std::string name;
  mesh::Bounds bounds;
  Point shadow;
  bool runs_out = false;

  void add(const Wall& other) {
    bounds.add(other.bounds);
    shadow += other.shadow;
    runs_out = runs_out || other.runs_out;
  }
  double size() const { return norm(bounds.hi - bounds.lo); }
};

Wall measure(const mesh::Grid& grid, int root, const mesh::Boundary& boundary) {
  using Kind = mesh::BoundaryKind;
  const mesh::Block& block = holder_of(grid.blocks[root], nodes_of(boundary.cells, grid.dim));
  Wall wall{flow::wall_name(grid, root, boundary)};
  for (const mesh::Index node : layer(nodes_of(boundary.cells, grid.dim), boundary.face))
    wall.bounds.add(block.point(node));
  for (const mesh::Index cell : boundary.cells) {
    const Point area = face_area(block, grid.dim, cell, boundary.face);
    wall.shadow += Point{std::abs(area.x), std::abs(area.y), std::abs(area.z)} / 2;
  }
  wall.runs_out = std::ranges::any_of(grid.blocks[root].boundaries, [&](const mesh::Boundary& other) {
    return (other.kind == Kind::farfield || other.kind == Kind::inflow || other.kind == Kind::outflow) &&
           other.face.axis != boundary.face.axis && !intersection(other.cells, boundary.cells).empty();
  });
  return wall;
}

}  // namespace

std::optional<int> Body::flat_axis() const {
  if (shadow.y > 2 * shadow.z) return 1;
  return shadow.z > 2 * shadow.y ? std::optional(2) : std::nullopt;
}

Body find_body(const mesh::Grid& grid, const std::vector<std::string>& force_walls) {
  std::vector<Wall> walls;
  Wall inner, all;
  for (int b = 0; b < grid.root_count(); ++b) {
    for (const mesh::Boundary& boundary : grid.blocks[b].boundaries) {
      if (!is_wall(boundary.kind) || !flow::is_chosen(force_walls, grid, b, boundary)) continue;
      const Wall part = measure(grid, b, boundary);
      const auto known = std::ranges::find(walls, part.name, &Wall::name);
      known == walls.end() ? walls.push_back(part) : known->add(part);
    }
  }
  for (const Wall& wall : walls) {
    if (!wall.runs_out) inner.add(wall);
  }
  Body body;
  for (const Wall& wall : walls) {
    const bool surrounds = wall.runs_out && wall.size() > 2 * inner.size();
    (surrounds ? body.surroundings : body.names).push_back(wall.name);
    if (!surrounds) all.add(wall);
  }
  body.low = all.bounds.lo, body.high = all.bounds.hi, body.shadow = all.shadow;
  return body;
}

void check_wall_names(const Case& settings, const std::string& key, const mesh::Grid& grid) {
  const std::vector<std::string> known = flow::wall_names(grid);
  for (const std::string& name : settings.words(key)) {
    if (!find_body(grid, {name}).names.empty()) continue;
    settings.refuse(
        key, fmt::format("names {}, which is no wall and no block that has one. The walls are \"{}\".{}",
                         quoted_text(name), fmt::join(known, "\", \""), suggestion(name, known)));
  }
}

std::optional<int> axis_along_symmetry(const mesh::Grid& grid) {
  std::array<bool, 3> mirrored{};
  for (const geometry::Plane& plane : geometry::symmetry_planes(grid, 0)) {
    for (int a = 0; a < 3; ++a) mirrored[a] = mirrored[a] || std::abs(plane.normal[a]) > 0.99;
  }
  return mirrored[1] == mirrored[2] ? std::nullopt : std::optional(mirrored[1] ? 2 : 1);
}

}  // namespace inlay::job

#include <inlay/geometry/symmetry_planes.hpp>
#include <inlay/geometry/warp_transpose.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/periodic.hpp>

#include "surface/walls.hpp"

namespace inlay::geometry {
namespace {

using namespace mesh;

Box boundary_nodes(const Boundary& boundary, int dim) {
  return layer(nodes_of(boundary.cells, dim), boundary.face);
}

/// The planes in which the walls have images.
std::vector<Plane> mirrors_of(const Grid& grid, const Walls& walls) {
  double size = 0;
  for (const Point& point : walls.points) size = std::max(size, norm(point - walls.points[0]));
  return symmetry_planes(grid, 1e-4 * size);
}

/// The motions that take a node to its twins on periodic faces, after the one that leaves it in place. A few
/// images of the walls make the warp only nearly periodic, so twins take the mean of their motions.
std::vector<Period> twins_of(const Block& block, int dim, const Index& node) {
  std::vector<Period> twins(1);
  std::vector<Face> crossed;
  for (const Connection& link : block.connections) {
    if (!link.period || std::ranges::count(crossed, link.face) > 0 ||
        !layer(nodes_of(link.cells, dim), link.face).contains(node))
      continue;
    crossed.push_back(link.face);
    for (const Period& twin : std::vector(twins)) twins.push_back(twin.then(*link.period));
  }
  return twins;
}

}  // namespace

std::vector<WarpSource> wall_sources(const Grid& grid, const WallMotion& motion) {
  const Walls walls = root_walls(grid);
  std::vector<Point> moved;
  std::vector<WarpSource> sources;
  for (const Point& point : walls.points) {
    moved.push_back(motion(point));
    sources.push_back({point, moved.back() - point, {}, 0});
  }
  // The faces' rotations are averaged, not their normals, which cancel at a sharp trailing edge.
  for (const auto& face : walls.faces) {
    const Point area = walls.area(face, walls.points),
                rotation = rotation_between(area, walls.area(face, moved));
    for (const int node : face) {
      sources[node].area += norm(area) / 4;
      sources[node].rotation += norm(area) / 4 * rotation;
    }
  }
  for (WarpSource& source : sources) {
    if (source.area > 0) source.rotation = source.rotation / source.area;
  }
  for (const Period& copy : neighbouring_copies(grid)) {
    for (std::size_t s = 0; s < walls.points.size(); ++s) {
      const WarpSource source = sources[s];
      sources.push_back({copy(source.position), copy.turned(source.displacement),
                         copy.turned(source.rotation), source.area});
    }
  }
  for (const Plane& plane : mirrors_of(grid, walls)) {
    for (std::size_t s = 0, count = sources.size(); s < count; ++s) {
      const WarpSource source = sources[s];
      sources.push_back({source.position - 2 * plane.height(source.position) * plane.normal,
                         plane.reflected(source.displacement), -plane.reflected(source.rotation),
                         source.area});
    }
  }
  return sources;
}

std::vector<Point> warped_nodes(const Block& block, int dim, const Box& nodes, const Warp& warp,
                                const WallMotion& motion) {
  std::vector<Point> points;
  points.reserve(nodes.size());
  for (const Index node : nodes) points.push_back(block.point(node));
  warp.move(points);
  for (const Connection& link : block.connections) {
    for (const Index node :
         link.period ? intersection(nodes, layer(nodes_of(link.cells, dim), link.face)) : Box()) {
      const std::vector<Period> twins = twins_of(block, dim, node);
      Point& point = points[nodes.offset(node)] = block.point(node);
      for (const Period& twin : twins)
        point += twin.inverse().turned(warp.displacement(twin(block.point(node)))) / double(twins.size());
    }
  }
  for (const Boundary& boundary : block.boundaries) {
    if (!is_wall(boundary.kind)) continue;
    for (const Index node : intersection(nodes, boundary_nodes(boundary, dim)))
      points[nodes.offset(node)] = motion(block.point(node));
  }
  for (const Boundary& boundary : block.boundaries) {
    if (boundary.kind != BoundaryKind::symmetry) continue;
    const Point normal = plane_of(block, dim, boundary).normal;
    for (const Index node : intersection(nodes, boundary_nodes(boundary, dim))) {
      Point& point = points[nodes.offset(node)];
      point -= dot(point - block.point(node), normal) * normal;
    }
  }
  return points;
}

Grid warped(Grid grid, const WallMotion& motion, const WarpOptions& options) {
  const Warp warp(wall_sources(grid, motion), options);
  for (Block& block : grid.blocks) block.points = warped_nodes(block, grid.dim, block.nodes, warp, motion);
  return grid;
}

WarpTranspose::WarpTranspose(const Grid& grid, const WarpOptions& options)
    : grid_(grid),
      walls_(std::make_shared<Walls>(root_walls(grid))),
      sources_(wall_sources(grid, std::identity())),
      warp_(sources_, options) {
  std::map<std::array<double, 3>, int> rows;
  for (const Point& at : walls_->points) {
    const auto [row, is_new] = rows.try_emplace({at.x, at.y, at.z}, int(distinct_.size()));
    if (is_new) distinct_.push_back(at);
    rows_.push_back(row->second);
  }
}

std::vector<RootFace> WarpTranspose::wall_faces() const {
  std::vector<RootFace> faces;
  for (const auto& nodes : walls_->faces) {
    RootFace face{walls_->cells[faces.size()], {}, walls_->area(nodes, walls_->points)};
    std::ranges::transform(nodes, face.nodes.begin(), [&](int node) { return rows_[node]; });
    faces.push_back(face);
  }
  return faces;
}

std::vector<Point> WarpTranspose::apply(std::vector<Weight> weights, const Point& by_mean_rotation) const {
  const Walls& walls = *walls_;
  std::vector<Point> gradient(distinct_.size()), points, derivatives;
  // The transpose of `warped_nodes`.
  std::map<const Boundary*, Point> normals;
  for (auto& [node, value] : weights) {
    const Block& block = grid_.blocks[node.block];
    bool on_wall = false;
    for (const Boundary& boundary : block.boundaries) {
      if (!boundary_nodes(boundary, grid_.dim).contains(node.at)) continue;
      on_wall |= is_wall(boundary.kind);
      if (boundary.kind != BoundaryKind::symmetry) continue;
      if (!normals.contains(&boundary)) normals[&boundary] = plane_of(block, grid_.dim, boundary).normal;
      value -= dot(value, normals[&boundary]) * normals[&boundary];
    }
    if (on_wall) {
      gradient[rows_[walls.numbers.at(node)]] += value;
      continue;
    }
    const std::vector<Period> twins = twins_of(block, grid_.dim, node.at);
    for (const Period& twin : twins) {
      points.push_back(twin(block.point(node.at)));
      derivatives.push_back(twin.turned(value) / double(twins.size()));
    }
  }

  // The transpose of `wall_sources`: first of the images, then of the faces' rotations.
  std::vector<Warp::SourceGradient> by = warp_.transpose(points, derivatives);
  double whole = 0;
  for (const WarpSource& source : sources_) whole += source.area;
  for (std::size_t s = 0; s < by.size(); ++s) by[s].rotation += sources_[s].area / whole * by_mean_rotation;
  const std::vector<Plane> mirrors = mirrors_of(grid_, walls);
  for (auto plane = mirrors.rbegin(); plane != mirrors.rend(); ++plane) {
    const std::size_t half = by.size() / 2;
    for (std::size_t s = 0; s < half; ++s) {
      by[s].displacement += plane->reflected(by[half + s].displacement);
      by[s].rotation -= plane->reflected(by[half + s].rotation);
    }
    by.resize(half);
  }
  auto image = by.begin() + std::ssize(walls.points);
  for (const Period& copy : neighbouring_copies(grid_)) {
    for (std::size_t s = 0; s < walls.points.size(); ++s, ++image) {
      by[s].displacement += copy.inverse().turned(image->displacement);
      by[s].rotation += copy.inverse().turned(image->rotation);
    }
  }
  for (std::size_t s = 0; s < walls.points.size(); ++s) gradient[rows_[s]] += by[s].displacement;
  for (const auto& face : walls.faces) {
    const Point area = walls.area(face, walls.points);
    if (area == Point{}) continue;
    Point by_rotation;  // It is area x change / |area|^2.
    for (const int node : face) by_rotation += norm(area) / 4 / sources_[node].area * by[node].rotation;
    const Point by_area = cross(by_rotation, area) / dot(area, area);
    const auto add = [&](int to, int from, const Point& by_difference) {
      gradient[rows_[face[to]]] += by_difference;
      gradient[rows_[face[from]]] -= by_difference;
    };
    if (grid_.dim == 2) {
      add(1, 0, cross(by_area, {0, 0, 1}));
    } else {
      add(2, 0, 0.5 * cross(walls.points[face[3]] - walls.points[face[1]], by_area));
      add(3, 1, 0.5 * cross(by_area, walls.points[face[2]] - walls.points[face[0]]));
    }
  }
  return gradient;
}

}  // namespace inlay::geometry

#include "search/walls.hpp"

#include <inlay/mesh/metrics.hpp>

#include "work_sharing.hpp"

namespace inlay::assembly {
namespace {

/// Walls that meet at a junction or face each other across a gap are not the same wall, however close.
bool face_alike(const WallFace& a, const WallFace& b) { return dot(a.normal, b.normal) > 0.3; }

}  // namespace

Walls::Walls(const Topology& topology) : topology_(&topology), parts_(topology.clusters().size()) {
  follow();
}

void Walls::follow() {
  const Topology& topology = *topology_;
  faces_.clear();
  bounds_.clear();
  walled_.clear();
  ranges_.assign(topology.block_count(), {});
  std::int64_t count = 0;
  for (int b = 0; b < topology.block_count(); ++b) {
    for (const mesh::Boundary& boundary : topology.block(b).boundaries) {
      count += is_wall(boundary.kind) ? boundary.cells.size() : 0;
    }
  }
  reserve_large(faces_, count);
  bounds_.reserve(count);
  for (int c = 0; c < parts_.size(); ++c) {
    Part& part = parts_[c];
    part.first = int(faces_.size());
    part.slack = 0;
    for (const int b : topology.clusters()[c].blocks) {
      for (const mesh::Boundary& boundary : topology.block(b).boundaries) {
        if (is_wall(boundary.kind)) add(b, boundary);
      }
    }
    for (std::size_t f = part.first; f < faces_.size(); ++f) {
      Bounds bounds;
      for (const Point& corner : corners(faces_[f])) bounds.add(corner);
      bounds_.push_back(bounds.widened(1e-8 * bounds.diagonal()));
      part.slack = std::max(part.slack, faces_[f].slack);
    }
    if (part.first < faces_.size()) walled_.push_back(c);
    part.tree.refit(std::span(bounds_).subspan(part.first));
  }
}

void Walls::add(int b, const mesh::Boundary& boundary) {
  const mesh::Block& block = topology_->block(b);
  const int dim = topology_->dim(), first = int(faces_.size());
  ranges_[b].push_back({boundary.face, boundary.cells, first});
  for (const Index at : boundary.cells) {
    const Point area = face_area(block, dim, at, boundary.face);
    faces_.push_back(
        {{b, at}, boundary.face, face_centre(block, dim, at, boundary.face), -normalized(area), norm(area)});
  }
  for (WallFace& face : std::span(faces_).subspan(first)) {
    face.slack = 0.02 * (dim == 3 ? std::sqrt(face.area) : face.area);
    for (int a = 0; a < dim; ++a) {
      // A neighbour's centre is off the face's plane by four times the height of the arc over the face.
      double height = 0;
      for (const int sign : {-1, 1}) {
        const Index next = shifted(face.cell.at, a, sign);
        if (!boundary.cells.contains(next)) continue;
        const Point reach = faces_[first + boundary.cells.offset(next)].centre - face.centre;
        height = std::max(height, std::abs(dot(reach, face.normal)));
      }
      face.slack += height / 2;
    }
  }
}

std::optional<int> Walls::find(const CellRef& cell, Face face) const {
  for (const Range& range : ranges_[cell.block]) {
    if (range.face == face && range.cells.contains(cell.at)) return range.first + range.cells.offset(cell.at);
  }
  return std::nullopt;
}

std::array<Point, 4> Walls::corners(const WallFace& wall) const {
  const mesh::Block& block = topology_->block(wall.cell.block);
  const auto [axis, high] = wall.face;
  const Index base = shifted(wall.cell.at, axis, high ? 1 : 0);
  if (topology_->dim() == 2) {
    const Point &a = block.point(base), &b = block.point(shifted(base, 1 - axis, 1));
    return (axis == 0) == high ? std::array{a, b, b, a} : std::array{b, a, a, b};
  }
  const int u = (axis + (high ? 2 : 1)) % 3, v = 3 - axis - u;
  return {block.point(base), block.point(shifted(base, u, 1)),
          block.point(shifted(shifted(base, u, 1), v, 1)), block.point(shifted(base, v, 1))};
}

std::optional<Crossing> Walls::cross(const WallFace& face, const Segment& segment) const {
  const auto p = corners(face);
  if (topology_->dim() == 2) return cross_edge(segment, p[0], p[1]);
  for (int n = 0; n < 4; ++n) {
    if (const auto crossing = cross_triangle(segment, face.centre, p[n], p[(n + 1) % 4])) return crossing;
  }
  return std::nullopt;
}

double Walls::distance(const WallFace& face, const Point& point) const {
  const auto p = corners(face);
  if (topology_->dim() == 2) return distance_to_edge(point, p[0], p[1]);
  double least = infinity;
  for (int n = 0; n < 4; ++n) {
    least = std::min(least, distance_to_triangle(point, face.centre, p[n], p[(n + 1) % 4]));
  }
  return least;
}

bool Walls::shares(int cluster, const WallFace& face, const Point& point) const {
  return search(cluster, Bounds{point, point}.widened(face.slack + largest_slack(cluster)), [&](int number) {
    const WallFace& other = faces_[number];
    const double slack = face.slack + other.slack;
    return face_alike(face, other) && bounds_[number].distance(point) <= slack &&
           distance(other, point) <= slack;
  });
}

std::optional<Walls::Twin> Walls::twin(int cluster, const WallFace& face, const Point& point) const {
  const double reach = face.slack + largest_slack(cluster);
  if (!bounds(cluster).widened(reach).contains(point)) return std::nullopt;
  const Segment probe{point - reach * face.normal, 2 * reach * face.normal};
  std::optional<Twin> nearest;
  double least = infinity;
  trace(cluster, probe, 1.0, [&](int number, const Crossing& crossing) {
    const double apart = reach * std::abs(2 * crossing.t - 1);
    if (apart < least && apart <= face.slack + faces_[number].slack && face_alike(face, faces_[number])) {
      least = apart;
      nearest = {number, probe.at(crossing.t)};
    }
  });
  return nearest;
}

}  // namespace inlay::assembly

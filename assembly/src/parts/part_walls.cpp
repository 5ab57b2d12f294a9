#include "parts/part_walls.hpp"

#include <inlay/mesh/overset.hpp>

namespace inlay::assembly {
namespace {

/// Points into the fluid.
Point area_of(const PartWall& face) {
  const auto& [a, b, c, d] = face.corners;
  return face.count == 2 ? Point{a.y - b.y, b.x - a.x} : 0.5 * cross(c - a, (face.count == 3 ? a : d) - b);
}

Bounds bounds_of(const PartWall& face) {
  Bounds bounds;
  for (const Point& corner : face.points()) bounds.add(corner);
  return bounds;
}

/// The foot of the perpendicular, if it is on the face. A quadrilateral is bilinear, as its cell has it.
std::optional<Point> foot_within(const PartWall& face, const Point& point) {
  constexpr int most_iterations = 12;
  const auto& [a, b, c, d] = face.corners;
  const bool triangle = face.count == 3;
  const Point u = b - a, v = (triangle ? c : d) - a, twist = triangle ? Point{} : c - b - v;
  double s = 0.5, t = 0.5;
  const auto reached = [&] { return s * u + t * v + s * t * twist; };
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const Point du = u + t * twist, dv = v + s * twist, normal = cross(du, dv), miss = point - a - reached();
    const double ds = dot(cross(miss, dv), normal) / dot(normal, normal);
    const double dt = dot(cross(du, miss), normal) / dot(normal, normal);
    s += ds;
    t += dt;
    if (!(std::abs(ds) + std::abs(dt) > 1e-10)) break;
  }
  if (s >= 0 && t >= 0 && (triangle ? s + t : std::max(s, t)) <= 1) return face.corners[0] + reached();
  return std::nullopt;
}

Point nearest_on(const PartWall& face, const Point& point) {
  if (const auto foot = face.count > 2 ? foot_within(face, point) : std::nullopt) return *foot;
  Point nearest = face.corners[0];
  for (int n = 0; n < face.count; ++n) {
    const Point on_edge = nearest_on_edge(point, face.corners[n], face.corners[(n + 1) % face.count]);
    if (norm(on_edge - point) < norm(nearest - point)) nearest = on_edge;
  }
  return nearest;
}

}  // namespace

std::vector<PartWall> gather_walls(const PartGraph& graph) {
  const PartMesh& parts = graph.mesh();
  std::vector<PartWall> walls;
  for (const auto& [number, face, family] : parts.walls()) {
    const CellNodes cell = parts.cell(number);
    const Element element = parts.element(cell);
    const mesh::ShapeFacts& known = facts(cell.shape);
    PartWall wall{{}, known.face_size(face), parts.parts()[cell.part].grid, family};
    for (int n = 0; n < wall.count; ++n) wall.corners[n] = element.corners[known.faces[face][n]];
    const double volume = element.volume();
    wall.keys = graph.wall_keys()[walls.size()];
    if ((volume > 0) == (parts.dim() == 3)) {
      std::ranges::reverse(std::span(wall.corners).first(wall.count));
      std::ranges::reverse(std::span(wall.keys).first(wall.count));
    }
    wall.height = std::abs(volume) / norm(area_of(wall));
    walls.push_back(wall);
  }
  walls = graph.comm().all_gather(std::move(walls));
  for (int number = 0; PartWall & wall : walls) wall.number = number++;
  std::ranges::sort(walls, {}, [](const PartWall& wall) {
    return std::tuple(wall.grid, in_order(wall.corners[0]), in_order(wall.corners[1]),
                      in_order(wall.corners[2]));
  });
  return walls;
}

std::vector<Facet> facets_of(std::span<const PartWall> walls) {
  std::vector<Facet> facets;
  for (const PartWall& wall : walls) add_facets(wall.points(), wall.grid, wall.family, facets);
  return facets;
}

PartWalls::PartWalls(std::span<const PartWall> walls, std::span<const Component> components,
                     std::span<const Rigid> motions)
    : sheets_(motions.size()) {
  for (const PartWall& face : walls) {
    sheets_[face.grid].faces.push_back(face);
    sheets_[face.grid].regions.push_back(bounds_of(face));
  }
  for (Sheet& sheet : sheets_) sheet.tree = BoundsTree(sheet.regions);
  for (const Component& component : components) {
    for (const int grid : component.grids) {
      for (const int donor : component.grids) {
        if (grid != donor && !pairs_.contains({grid, donor})) add_pair(walls, grid, donor, motions);
      }
    }
  }
}

void PartWalls::add_pair(std::span<const PartWall> walls, int grid, int donor,
                         std::span<const Rigid> motions) {
  Pair pair;
  double longest = 0;
  for (PartWall face : std::ranges::equal_range(walls, donor, {}, &PartWall::grid)) {
    if (motions[grid] != motions[donor]) {
      for (Point& corner : face.corners) corner = motions[grid].back(motions[donor](corner));
    }
    pair.other.faces.push_back(face);
    pair.other.regions.push_back(bounds_of(face).widened(same_wall * bounds_of(face).diagonal()));
    longest = std::max(longest, bounds_of(face).diagonal());
  }
  pair.other.tree = BoundsTree(pair.other.regions);
  for (const PartWall& face : std::ranges::equal_range(walls, grid, {}, &PartWall::grid)) {
    Point centre;
    double gap = 0;
    for (const Point& corner : face.points()) {
      centre += corner / face.count;
      gap = std::max(gap, norm(across(pair.other, face, corner)));
    }
    gap = std::max(gap, norm(across(pair.other, face, centre)));
    if (gap == 0) continue;
    // The gap may be wider between these samples.
    pair.own.faces.push_back(face);
    pair.own.regions.push_back(bounds_of(face).widened(2 * mesh::WallGap::reach * gap));
  }
  pair.own.tree = BoundsTree(pair.own.regions);
  if (!pair.own.faces.empty()) widest_ = std::max(widest_, same_wall * longest);
  pairs_.emplace(std::pair(grid, donor), std::move(pair));
}

PartWalls::Foot PartWalls::foot_on(const Sheet& sheet, const Point& point, const PartWall* alike) {
  Foot foot;
  double least = infinity;
  sheet.tree.search_within({point, point}, [&](int number) {
    const PartWall& face = sheet.faces[number];
    if (!sheet.regions[number].contains(point) || bounds_of(face).distance(point) >= least) return false;
    if (alike != nullptr && dot(normalized(area_of(face)), normalized(area_of(*alike))) < same_facing)
      return false;
    const Point nearest = nearest_on(face, point);
    if (norm(nearest - point) >= least) return false;
    least = norm(nearest - point);
    foot = {nearest, &face};
    return false;
  });
  return foot;
}

Point PartWalls::across(const Sheet& other, const PartWall& face, const Point& point) {
  const Foot twin = foot_on(other, point, &face);
  if (twin.face == nullptr) return {};
  const Point gap = twin.point - point;
  const double width = norm(gap);
  // Beyond the other wall's edge, the nearest point lies sideways.
  const bool facing = std::abs(dot(gap, normalized(area_of(*twin.face)))) > same_facing * width;
  const bool resolved = mesh::WallGap::reach * width > 0.5 * std::min(face.height, twin.face->height);
  return facing && resolved && width <= same_wall * bounds_of(*twin.face).diagonal() ? gap : Point{};
}

std::optional<PartWalls::Height> PartWalls::height(int grid, const Point& point, double limit) const {
  const Sheet& sheet = sheets_[grid];
  std::optional<Height> found;
  sheet.tree.search([&](const Bounds& bounds) { return bounds.distance(point) < limit; },
                    [&](int number) {
                      if (sheet.regions[number].distance(point) >= limit) return false;
                      const double distance = norm(point - nearest_on(sheet.faces[number], point));
                      if (distance >= limit) return false;
                      limit = distance;
                      found = {distance, normalized(area_of(sheet.faces[number]))};
                      return false;
                    });
  return found;
}

bool PartWalls::flatten(int grid, const Point& target, std::span<Point> points) const {
  double radius = 0;
  for (const Point& point : points) radius = std::max(radius, norm(point - target));
  const auto own = height(grid, target, radius);
  if (!own) return false;
  double highest = 0, bend = 0;
  for (Point& point : points) {
    const double above = height(grid, point, 2.001 * radius).value_or(*own).distance;
    const double change = above - own->distance - dot(point - target, own->normal);
    point += change * own->normal;
    highest = std::max(highest, above);
    bend = std::max(bend, std::abs(change));
  }
  return mesh::WallGap::reach * bend > highest;
}

Point PartWalls::offset(int grid, const Point& point, int donor) const {
  const auto pair = pairs_.find({grid, donor});
  if (pair == pairs_.end()) return {};
  const Foot foot = foot_on(pair->second.own, point, nullptr);
  if (foot.face == nullptr) return {};
  return mesh::WallGap::faded(across(pair->second.other, *foot.face, foot.point), norm(point - foot.point));
}

}  // namespace inlay::assembly

#include <map>
#include <memory>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/mesh/error.hpp>

#include "stages/stages.hpp"

namespace inlay::assembly {
namespace {

void check(const Cut& cut) {
  if (!cut.inside && cut.surface.corners.empty())
    throw InputError(fmt::format("{}: a cut needs a surface or a function.", cut.name));
  using Key = std::array<double, 3>;
  std::map<std::pair<Key, Key>, int> uses;
  for (const auto& corners : cut.surface.corners) {
    for (int n = 0; n < 3; ++n) {
      const Point &p = cut.surface.points.at(corners[n]), &q = cut.surface.points.at(corners[(n + 1) % 3]);
      const Key a{p.x, p.y, p.z}, b{q.x, q.y, q.z};
      if (a != b) ++uses[std::minmax(a, b)];
    }
  }
  for (const auto& [edge, count] : uses) {
    if (count % 2 == 0) continue;
    throw InputError(
        fmt::format("{}: a cutting surface must be closed, and this one has an open edge at ({:g}).",
                    cut.name, fmt::join(edge.first, ", ")));
  }
}

std::shared_ptr<const Body> surface_of(const Cut& cut) {
  check(cut);
  const std::vector<Point>& points = cut.surface.points;
  std::vector<Facet> facets;
  for (const auto& [a, b, c] : cut.surface.corners)
    add_facets(std::array{points[a], points[b], points[c]}, 0, 0, facets);
  return std::make_shared<const Body>(3, std::move(facets));
}

/// Whichever way the triangles face: by the parity of three rays, in case one passes through an edge.
bool encloses(const Body& surface, const Point& point) {
  if (!surface.bounds().contains(point)) return false;
  int votes = 0;
  for (const int direction : {0, 3, 4}) {
    int crossings = 0;
    surface.trace({point, surface.bounds().diagonal() * ray_direction(direction, 3)},
                  [&](int, const Crossing&) {
                    ++crossings;
                    return false;
                  });
    votes += crossings % 2;
  }
  return votes >= 2;
}

PointTest test_of(std::shared_ptr<const Body> surface, PointTest inside) {
  return [surface = std::move(surface), inside = std::move(inside)](const Point& point) {
    return encloses(*surface, point) || (inside && inside(point));
  };
}

}  // namespace

std::function<bool(const Point&)> inside_of(Cut cut) {
  auto surface = surface_of(cut);
  return test_of(std::move(surface), std::move(cut.inside));
}

TileCut tile_cut(const Cut& cut, std::function<bool(const Tile&)> chosen) {
  return [&cut, chosen = std::move(chosen), surface = surface_of(cut)](const Tile& tile) -> PointTest {
    if (!chosen(tile)) return {};
    PointTest inside = cut.inside ? PointTest(std::cref(cut.inside)) : nullptr;
    if (surface->near(tile.bounds)) return test_of(surface, std::move(inside));
    if (encloses(*surface, tile.bounds.centre())) return [](const Point&) { return true; };
    return inside;
  };
}

}  // namespace inlay::assembly

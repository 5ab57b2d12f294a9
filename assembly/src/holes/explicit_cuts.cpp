#include <map>
#include <memory>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

#include "holes/flood.hpp"
#include "work_sharing.hpp"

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

/// A closed surface, whichever way its triangles face.
class Solid {
 public:
  explicit Solid(const mesh::Triangles& surface) : surface_(surface) {
    std::vector<Bounds> items;
    for (const auto& corners : surface.corners) {
      Bounds bounds;
      for (const int n : corners) bounds.add(surface.points[n]);
      items.push_back(bounds.widened(1e-8 * bounds.diagonal()));
    }
    tree_ = BoundsTree(items);
  }

  bool surface_near(const Bounds& region) const {
    return tree_.search_within(region, [](int) { return true; });
  }

  /// By the parity of three rays, in case one passes through an edge.
  bool contains(const Point& point) const {
    if (!tree_.bounds().contains(point)) return false;
    int votes = 0;
    for (const int direction : {0, 3, 4}) {
      const Segment ray{point, tree_.bounds().diagonal() * ray_direction(direction, 3)};
      int crossings = 0;
      tree_.search([&](const Bounds& bounds) { return ray.meets(bounds); },
                   [&](int triangle) {
                     const auto [a, b, c] = surface_.corners[triangle];
                     const auto& points = surface_.points;
                     crossings += cross_triangle(ray, points[a], points[b], points[c]) ? 1 : 0;
                     return false;
                   });
      votes += crossings % 2;
    }
    return votes >= 2;
  }

 private:
  const mesh::Triangles& surface_;
  BoundsTree tree_;
};

}  // namespace

std::function<bool(const Point&)> inside_of(Cut cut) {
  check(cut);
  const auto kept = std::make_shared<const Cut>(std::move(cut));
  return [kept, solid = Solid(kept->surface)](const Point& point) {
    return solid.contains(point) || (kept->inside && kept->inside(point));
  };
}

void cut_explicitly(const mesh::Comm& comm, const Domain& domain, const std::vector<Cut>& cuts,
                    Iblank& iblank) {
  const Topology& topology = domain.topology;
  for (const Cut& cut : cuts) {
    check(cut);
    std::vector<bool> chosen(topology.block_count(), cut.blocks.empty());
    for (const std::string& name : cut.blocks) {
      for (const int b : blocks_named(topology, name, "a cut")) chosen[b] = true;
    }
    const Solid solid(cut.surface);
    const auto inside = gather_each<CellId>(comm, std::ssize(domain.tiles.all()), [&](int t, auto& found) {
      const Tile& tile = domain.tiles.all()[t];
      if (!chosen[tile.block]) return;
      const bool mixed = solid.surface_near(tile.bounds),
                 whole = !mixed && solid.contains(tile.bounds.centre());
      if (!mixed && !whole && !cut.inside) return;
      for (const Index at : tile.cells) {
        const Point centre = cell_centre(topology.block(tile.block), topology.dim(), at);
        if (whole || (mixed && solid.contains(centre)) || (cut.inside && cut.inside(centre))) {
          found.push_back(topology.id({tile.block, at}));
        }
      }
    });
    for (const CellId id : inside) iblank[id] = Status::cut;
  }
}

}  // namespace inlay::assembly

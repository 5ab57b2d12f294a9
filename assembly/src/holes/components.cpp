#include "holes/components.hpp"

#include <utility>

#include <inlay/mesh/support/sets.hpp>

namespace inlay::assembly {
namespace {

std::vector<Body> split_into_pieces(int dim, std::vector<Facet> facets) {
  std::ranges::sort(facets, {}, [](const Facet& f) {
    return std::tuple(f.grid, f.family, in_order(f.corners[0]), in_order(f.corners[1]),
                      in_order(f.corners[2]));
  });
  std::vector<Body> pieces;
  for (auto first = facets.begin(); first != facets.end();) {
    const auto last = std::find_if(first, facets.end(), [&](const Facet& facet) {
      return facet.grid != first->grid || facet.family != first->family;
    });
    pieces.emplace_back(dim, std::vector(first, last));
    first = last;
  }
  return pieces;
}

int grid_of(const Body& piece) { return piece.facets().front().grid; }

Facet in_frame(Facet facet, const Rigid& from, const Rigid& to) {
  if (from == to) return facet;
  for (Point& corner : facet.corners) corner = to.back(from(corner));
  return facet;
}

bool has_one_motion(const Component& component, std::span<const Rigid> motions) {
  return std::ranges::all_of(component.grids, [&](int grid) { return motions[grid] == component.frame; });
}

bool overlaps(const Body& a, const Body& b, std::span<const Rigid> motions) {
  const Rigid &from = motions[grid_of(a)], &to = motions[grid_of(b)];
  if (!carried(a.bounds(), from, to).widened(0.1 * a.bounds().diagonal()).meets(b.bounds())) return false;
  return std::ranges::any_of(a.facets(), [&](const Facet& own) {
    const Facet facet = in_frame(own, from, to);
    return b.covers(facet, facet.centre(a.dim()));
  });
}

mesh::Sets join_pieces(const std::vector<Body>& pieces, std::span<const Rigid> motions) {
  mesh::Sets sets(pieces.size());
  std::vector<bool> alone(pieces.size(), true);
  for (int a = 0; a < pieces.size(); ++a) {
    for (int b = 0; b < pieces.size(); ++b) {
      if (grid_of(pieces[a]) == grid_of(pieces[b]) || !overlaps(pieces[a], pieces[b], motions)) continue;
      sets.join(a, b);
      alone[a] = alone[b] = false;
    }
  }
  for (int a = 0; a < pieces.size(); ++a) {
    for (int b = 0; b < pieces.size() && alone[a]; ++b) {
      if (grid_of(pieces[a]) == grid_of(pieces[b])) sets.join(a, b);
    }
  }
  return sets;
}

}  // namespace

bool Component::contains(const Point& point, int grid) const {
  const Point local = frame.back(point);
  const auto verdict = xray ? xray->look(local) : Xray::Verdict::in_band;
  if (verdict == Xray::Verdict::outside) return false;
  return (verdict == Xray::Verdict::inside && !has(grid)) || body.contains(local, grid);
}

std::vector<Component> find_components(int dim, std::vector<Facet> facets, std::span<const Rigid> motions) {
  const std::vector<Body> pieces = split_into_pieces(dim, std::move(facets));
  mesh::Sets sets = join_pieces(pieces, motions);
  std::vector<Component> components;
  for (int first = 0; first < pieces.size(); ++first) {
    if (sets.find(first) != first) continue;
    const Rigid& frame = motions[grid_of(pieces[first])];
    std::vector<Facet> walls;
    std::vector<int> grids;
    for (int p = first; p < pieces.size(); ++p) {
      if (sets.find(p) != first) continue;
      if (grids.empty() || grids.back() != grid_of(pieces[p])) grids.push_back(grid_of(pieces[p]));
      for (const Facet& facet : pieces[p].facets())
        walls.push_back(in_frame(facet, motions[facet.grid], frame));
    }
    components.push_back({Body(dim, std::move(walls)), std::move(grids), frame});
    components.back().body.close();
    components.back().rigid = has_one_motion(components.back(), motions);
  }
  return components;
}

bool move_components(std::span<Component> components, std::span<const Rigid> motions) {
  std::vector<bool> moved;
  for (Component& component : components) {
    moved.push_back(std::exchange(component.frame, motions[component.grids[0]]) !=
                    motions[component.grids[0]]);
    if (!component.rigid || !has_one_motion(component, motions)) return false;
  }
  for (std::size_t a = 0; a < components.size(); ++a) {
    for (std::size_t b = 0; b < components.size(); ++b) {
      if (a != b && (moved[a] || moved[b]) && overlaps(components[a].body, components[b].body, motions))
        return false;
    }
  }
  return true;
}

void take_xrays(std::span<Component> components) {
  for (Component& component : components) {
    if (!component.xray) component.xray.emplace(component.body);
    const double widest = component.xray->widest_gap();
    std::vector<Xray::Gap> gaps;
    for (const Component& other : components) {
      if (&other == &component) continue;
      int nearest = 0;
      const Bounds region = carried(other.body.bounds(), other.frame, component.frame).widened(widest);
      component.body.tree().search_within(region, [&](int number) {
        const Facet& facet = component.body.facets()[number];
        if (facet.grid < 0) return false;
        double width = widest;
        for (const Point& corner : in_frame(facet, component.frame, other.frame).corners)
          width = other.body.distance(corner, width, nearest);
        if (width < widest) gaps.push_back({facet.bounds(), width});
        return false;
      });
    }
    component.xray->adapt(component.body, gaps);
  }
}

void measure_reaches(const mesh::Comm& comm, std::span<const RimPoint> rims,
                     std::span<Component> components) {
  for (Component& component : components) {
    double reach = 0;
    for (int nearest = 0; const auto& [grid, position] : rims) {
      if (component.has(grid))
        reach = std::max(reach, component.body.distance(component.frame.back(position), infinity, nearest));
    }
    component.reach = comm.max(reach);
  }
}

double Offset::distance(int component, const Point& point, double limit) {
  const Component& target = components_[component];
  return target.body.distance(target.frame.back(point), limit, nearest_[component]);
}

bool Offset::within(const Point& point, int grid) {
  for (int c = 0; c < components_.size(); ++c) {
    if (components_[c].has(grid)) continue;
    const double limit = share * components_[c].reach, foreign = distance(c, point, limit);
    bool nearest = foreign < limit;
    for (int own = 0; own < components_.size() && nearest; ++own)
      nearest = !components_[own].has(grid) || distance(own, point, foreign) >= foreign;
    if (nearest) return true;
  }
  return false;
}

}  // namespace inlay::assembly

#include "holes/body.hpp"

namespace inlay::assembly {

Bounds Facet::bounds() const {
  Bounds result;
  for (const Point& corner : corners) result.add(corner);
  return result;
}

Point Facet::centre(int dim) const {
  return dim == 2 ? 0.5 * (corners[0] + corners[1]) : (corners[0] + corners[1] + corners[2]) / 3;
}

Point Facet::normal(int dim) const {
  const Point side = corners[1] - corners[0];
  return normalized(dim == 2 ? Point{-side.y, side.x} : cross(side, corners[2] - corners[0]));
}

void add_facets(std::span<const Point> p, int grid, int family, std::vector<Facet>& facets) {
  if (p.size() == 2 && p[0] != p[1]) facets.push_back({{p[0], p[1], p[1]}, grid, family});
  for (std::size_t n = 2; n < p.size(); ++n) {
    if (p[0] != p[n - 1] && p[0] != p[n] && p[n - 1] != p[n])
      facets.push_back({{p[0], p[n - 1], p[n]}, grid, family});
  }
}

Body::Body(int dim, std::vector<Facet> facets) : dim_(dim), facets_(std::move(facets)) { index(); }

void Body::index() {
  std::vector<Bounds> items;
  items.reserve(facets_.size());
  for (const Facet& facet : facets_)
    items.push_back(facet.bounds().widened(1e-8 * facet.bounds().diagonal()));
  tree_ = BoundsTree(items);
}

void Body::close() {
  for (const Facet& facet : facets_) own_[facet.grid];
  if (own_.size() == 1) own_.clear();
  for (auto& [grid, shared] : own_) {
    for (const Facet& facet : facets_) {
      const auto covered = [&, number = grid](const Point& point) { return covers(facet, point, number); };
      shared.push_back(facet.grid == grid || covered(facet.centre(dim_)) ||
                       std::ranges::any_of(facet.corners, covered));
    }
  }
  const Closure closure = find_closure(*this);
  caps_ = closure.caps;
  watertight_ = closure.watertight && own_.empty();
  if (closure.facets.empty()) return;
  facets_.insert(facets_.end(), closure.facets.begin(), closure.facets.end());
  for (auto& entry : own_) entry.second.resize(facets_.size(), true);
  index();
}

const std::vector<bool>* Body::own(int grid) const {
  const auto found = own_.find(grid);
  return found == own_.end() ? nullptr : &found->second;
}

bool Body::contains(const Point& point, int grid) const {
  if (!bounds().contains(point)) return false;
  const auto ray = [&](int n) { return Segment{point, bounds().diagonal() * ray_direction(n, dim_)}; };
  if (watertight_) {
    int winding = 0;
    trace(ray(0), [&](int, const Crossing& crossing) {
      winding += crossing.from_behind ? 1 : -1;
      return false;
    });
    return winding > 0;
  }
  const std::vector<bool>* shared = own(grid);
  return enough_rays([&](int n) {
    Crossing nearest{infinity};
    trace(ray(n), [&](int number, const Crossing& crossing) {
      const bool ignored = crossing.from_behind && shared != nullptr && (*shared)[number];
      if (!ignored && crossing.t < nearest.t) nearest = crossing;
      return false;
    });
    return nearest.from_behind;
  });
}

bool Body::crosses(const Segment& segment, int grid) const {
  const std::vector<bool>* shared = own(grid);
  return trace(segment, [&](int number, const Crossing&) {
    return facets_[number].grid >= 0 && (shared == nullptr || !(*shared)[number]);
  });
}

bool Body::near(const Bounds& region) const {
  return tree_.search_within(region, [&](int number) { return facets_[number].bounds().meets(region); });
}

bool Body::covers(const Facet& facet, const Point& point, std::optional<int> grid) const {
  const Point normal = facet.normal(dim_), reach = same_wall * facet.bounds().diagonal() * normal;
  return trace({point - reach, 2 * reach}, [&](int number, const Crossing&) {
    const Facet& other = facets_[number];
    return (!grid || other.grid == *grid) && dot(other.normal(dim_), normal) > same_facing;
  });
}

double Body::distance(const Point& point, double limit, int& nearest) const {
  const auto measure = [&](int number) {
    const auto& [a, b, c] = facets_[number].corners;
    if (facets_[number].grid < 0 || facets_[number].bounds().distance(point) >= limit) return false;
    const double found = dim_ == 2 ? distance_to_edge(point, a, b) : distance_to_triangle(point, a, b, c);
    if (found < limit) std::tie(limit, nearest) = std::pair(found, number);
    return false;
  };
  if (facets_.empty()) return limit;
  measure(nearest);
  tree_.search([&](const Bounds& bounds) { return bounds.distance(point) < limit; }, measure);
  return limit;
}

}  // namespace inlay::assembly

#include <inlay/mesh/support/sets.hpp>

#include "holes/body.hpp"

namespace inlay::assembly {
namespace {

/// How far a cap bulges, as a part of its width. Points on a symmetry plane then lie inside it.
constexpr double bulge = 1e-3;

/// A side of a facet, in the facet's sense of rotation. In 2D it is one point, and `sign` tells which end.
struct Side {
  Point from, to;
  int sign = 1, facet = 0;

  auto key() const {
    const auto a = in_order(from), b = in_order(to);
    return a < b ? std::pair(a, b) : std::pair(b, a);
  }
};

/// Removes the pairs of sides that run opposite ways between the same points.
std::vector<Side> unmatched(std::vector<Side> sides, int dim) {
  if (dim == 3) {
    std::erase_if(sides, [](const Side& side) { return side.from == side.to; });
    for (Side& side : sides) side.sign = in_order(side.from) < in_order(side.to) ? 1 : -1;
  }
  std::ranges::stable_sort(sides, {}, &Side::key);
  std::vector<Side> open;
  for (const Side& side : sides) {
    if (!open.empty() && open.back().key() == side.key() && open.back().sign != side.sign) {
      open.pop_back();
    } else {
      open.push_back(side);
    }
  }
  return open;
}

/// Calls `visit(a, b)` for the ends that coincide but for rounding. Side n has the ends 2n and 2n + 1.
template <class Visit>
void for_close_ends(const Body& body, const std::vector<Side>& sides, Visit&& visit) {
  std::vector<Bounds> ends;
  for (const Side& side : sides) {
    const auto& corners = body.facets()[side.facet].corners;
    const double length = body.dim() == 3 ? norm(side.to - side.from) : norm(corners[1] - corners[0]);
    for (const Point& end : {side.from, side.to}) ends.push_back(Bounds{end, end}.widened(1e-4 * length));
  }
  const BoundsTree tree(ends);
  for (int a = 0; a < ends.size(); ++a) {
    tree.search_within(ends[a], [&](int b) {
      if (b < a && ends[a].meets(ends[b])) visit(a, b);
      return false;
    });
  }
}

std::vector<Side> open_sides(const Body& body) {
  std::vector<Side> sides;
  for (int f = 0; f < body.facets().size(); ++f) {
    const auto& p = body.facets()[f].corners;
    for (int n = 0; n < body.dim(); ++n)
      sides.push_back(body.dim() == 2 ? Side{p[n], p[n], 2 * n - 1, f} : Side{p[n], p[(n + 1) % 3], 1, f});
  }
  sides = unmatched(std::move(sides), body.dim());
  const auto end = [&](int n) -> Point& { return n % 2 == 0 ? sides[n / 2].from : sides[n / 2].to; };
  for_close_ends(body, sides, [&](int a, int b) { end(a) = end(b); });
  return unmatched(std::move(sides), body.dim());
}

/// Whether the wall goes on beyond the side, on another patch.
bool is_covered(const Body& body, const Side& side) {
  const Facet& facet = body.facets()[side.facet];
  const Point middle = 0.5 * (side.from + side.to);
  return body.covers(facet, middle + 0.5 * (middle - facet.centre(body.dim())));
}

void cap_ends(const Body& body, std::vector<Side> ends, Closure& closure) {
  closure.watertight = std::erase_if(ends, [&](const Side& end) { return is_covered(body, end); }) == 0;
  std::vector<Point> starts;
  for (const Side& end : ends) {
    if (end.sign < 0) starts.push_back(end.from);
  }
  for (const Side& end : ends) {
    if (end.sign < 0 || starts.empty()) continue;
    const auto start =
        std::ranges::min_element(starts, {}, [&](const Point& p) { return norm(p - end.from); });
    const Point along = *start - end.from, apex = end.from + 0.5 * along + bulge * Point{-along.y, along.x};
    closure.facets.push_back({{end.from, apex, apex}, -1});
    closure.facets.push_back({{apex, *start, *start}, -1});
    ++closure.caps;
    starts.erase(start);
  }
}

void cap_loop(const Body& body, const std::vector<Side>& loop, Closure& closure) {
  if (2 * std::ranges::count_if(loop, [&](const Side& s) { return is_covered(body, s); }) >
      std::ssize(loop)) {
    closure.watertight = false;
    return;
  }
  Point middle, area;
  double length = 0;
  for (const Side& side : loop) {
    length += norm(side.to - side.from);
    middle += 0.5 * norm(side.to - side.from) * (side.from + side.to);
  }
  middle = middle / length;
  for (const Side& side : loop) area += cross(side.to - middle, side.from - middle);
  const Point apex = middle + bulge * std::sqrt(norm(area)) * normalized(area);
  for (const Side& side : loop) closure.facets.push_back({{side.to, side.from, apex}, -1});
  ++closure.caps;
}

}  // namespace

Closure find_closure(const Body& body) {
  Closure closure;
  const std::vector<Side> sides = open_sides(body);
  if (body.dim() == 2) {
    cap_ends(body, sides, closure);
    return closure;
  }
  mesh::Sets sets(sides.size());
  for_close_ends(body, sides, [&](int a, int b) { sets.join(a / 2, b / 2); });
  std::map<int, std::vector<Side>> loops;
  for (int n = 0; n < sides.size(); ++n) loops[sets.find(n)].push_back(sides[n]);
  for (const auto& entry : loops) cap_loop(body, entry.second, closure);
  return closure;
}

}  // namespace inlay::assembly

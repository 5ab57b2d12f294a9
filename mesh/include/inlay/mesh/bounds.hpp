#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include <inlay/mesh/point.hpp>

namespace inlay::mesh {

/// An axis-aligned box in space. It starts empty.
struct Bounds {
  Point lo{HUGE_VAL, HUGE_VAL, HUGE_VAL}, hi{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

  void add(const Bounds& b) {
    lo = {std::min(lo.x, b.lo.x), std::min(lo.y, b.lo.y), std::min(lo.z, b.lo.z)};
    hi = {std::max(hi.x, b.hi.x), std::max(hi.y, b.hi.y), std::max(hi.z, b.hi.z)};
  }
  void add(const Point& p) { add(Bounds{p, p}); }
  bool empty() const { return lo.x > hi.x; }
  Point centre() const { return 0.5 * (lo + hi); }
  double diagonal() const { return empty() ? 0 : norm(hi - lo); }
  Bounds widened(double by) const { return {lo - Point{by, by, by}, hi + Point{by, by, by}}; }
  bool meets(const Bounds& b) const {
    return lo.x <= b.hi.x && b.lo.x <= hi.x && lo.y <= b.hi.y && b.lo.y <= hi.y && lo.z <= b.hi.z &&
           b.lo.z <= hi.z;
  }
  bool contains(const Point& p) const { return meets({p, p}); }
  double squared_distance(const Point& p) const {
    const Point outside{std::max(std::max(lo.x - p.x, p.x - hi.x), 0.0),
                        std::max(std::max(lo.y - p.y, p.y - hi.y), 0.0),
                        std::max(std::max(lo.z - p.z, p.z - hi.z), 0.0)};
    return dot(outside, outside);
  }
  double distance(const Point& p) const { return std::sqrt(squared_distance(p)); }
};

/// The points from + t * along, for t from 0 to 1.
struct Segment {
  Point from, along;

  Point at(double t) const { return from + t * along; }
  /// Whether the part up to t = `last` passes through `bounds`.
  bool meets(const Bounds& bounds, double last = 1) const;
};

/// A hierarchy of bounding boxes over numbered items.
class BoundsTree {
 public:
  static constexpr int leaf_size = 4;

  BoundsTree() = default;
  explicit BoundsTree(std::span<const Bounds> items);

  /// Keeps the hierarchy for the same items in new places.
  void refit(std::span<const Bounds> items);

  Bounds bounds() const { return nodes_.empty() ? Bounds{} : nodes_.front().bounds; }

  /// Calls `visit(item)` for the items of every leaf that is reached through boxes which `enter` accepts,
  /// until it returns true. Returns whether it did.
  template <class Enter, class Visit>
  bool search(Enter&& enter, Visit&& visit) const {
    for (std::size_t n = 0; n < nodes_.size();) {
      const Node& node = nodes_[n];
      if (!enter(node.bounds)) {
        n = node.after;
        continue;
      }
      for (int i = node.first; i < node.first + node.count; ++i) {
        if (visit(items_[i])) return true;
      }
      ++n;
    }
    return false;
  }

  template <class Visit>
  bool search_within(const Bounds& region, Visit&& visit) const {
    return search([&](const Bounds& bounds) { return bounds.meets(region); }, visit);
  }

  /// Branch and bound: calls `visit(items)` for each leaf within `reach()` of `point`, the nearer branch
  /// first. A visit may shorten the reach.
  template <class Reach, class Visit>
  void search_nearest(const Point& point, Reach&& reach, Visit&& visit) const {
    struct Branch {
      int node;
      double squared_distance;
    };
    const auto branch = [&](int n) { return Branch{n, nodes_[n].bounds.squared_distance(point)}; };
    std::array<Branch, 64> pending;  // One for each halving of the items.
    int count = 0;
    if (!nodes_.empty()) pending[count++] = branch(0);
    while (count > 0) {
      const double limit = reach() * reach();
      for (Branch near = pending[--count]; near.squared_distance <= limit;) {
        if (const Node& node = nodes_[near.node]; node.count > 0) {
          visit(std::span(items_).subspan(node.first, node.count));
          break;
        }
        Branch far = branch(nodes_[near.node + 1].after);
        near = branch(near.node + 1);
        if (far.squared_distance < near.squared_distance) std::swap(near, far);
        pending[count++] = far;
      }
    }
  }

 private:
  struct Node {
    Bounds bounds;
    int first = 0, count = 0;  // A leaf's items.
    int after = 0;             // Nodes are in depth-first order; this is the next one outside the subtree.
  };
  struct Entry {
    std::array<float, 3> centre;
    int item;
  };
  Bounds build(std::span<const Bounds> items, std::vector<Entry>& entries, int first, int last);

  std::vector<Node> nodes_;
  std::vector<int> items_;
};

}  // namespace inlay::mesh

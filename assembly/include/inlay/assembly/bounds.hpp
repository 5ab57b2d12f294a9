#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <span>
#include <vector>

#include <inlay/mesh/point.hpp>

namespace inlay::assembly {

using mesh::Point;

constexpr double infinity = std::numeric_limits<double>::infinity();

/// An axis-aligned box in space. It starts empty.
struct Bounds {
  Point lo{infinity, infinity, infinity}, hi{-infinity, -infinity, -infinity};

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
  double distance(const Point& p) const {
    return mesh::norm({std::max({lo.x - p.x, p.x - hi.x, 0.0}), std::max({lo.y - p.y, p.y - hi.y, 0.0}),
                       std::max({lo.z - p.z, p.z - hi.z, 0.0})});
  }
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

}  // namespace inlay::assembly

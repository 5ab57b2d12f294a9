#include <inlay/geometry/warp.hpp>

#include <algorithm>
#include <bit>

#include <inlay/mesh/bounds.hpp>
#include <inlay/mesh/support/simd.hpp>

#include "surface/spline.hpp"

namespace inlay::geometry {
namespace {

using mesh::Point;
using simd::Pack;

/// The tree's fan-out. It is the same on every processor, and so are the sums.
constexpr int width = 8, packs = width / simd::lanes;
using Row = std::array<double, width>;

Pack load(const Row& row, int pack) { return simd::load<Pack>(&row[pack * simd::lanes]); }

/// One source, or the area-weighted mean of several. It moves x by `shift + turn (x - centre)`.
struct Cluster {
  Point centre, shift;
  std::array<Point, 3> turn;  ///< The columns of the rotation matrix less the identity.
  double area = 0;

  Point motion(const Point& point) const {
    const Point arm = point - centre;
    return shift + arm.x * turn[0] + arm.y * turn[1] + arm.z * turn[2];
  }
};

Cluster to_cluster(const WarpSource& source) {
  Cluster cluster{source.position, source.displacement, {}, source.area};
  const Point axis = normalized(source.rotation);
  const double angle = norm(source.rotation);
  for (int a = 0; a < 3; ++a) {
    Point unit;
    unit[a] = 1;
    cluster.turn[a] =
        std::sin(angle) * cross(axis, unit) + (1 - std::cos(angle)) * cross(axis, cross(axis, unit));
  }
  return cluster;
}

Cluster mean_of(std::span<const Cluster> members) {
  if (members.size() == 1) return members[0];
  Cluster mean;
  for (const Cluster& member : members) mean.area += member.area;
  for (const Cluster& member : members) mean.centre += member.area / mean.area * member.centre;
  for (const Cluster& member : members) {
    mean.shift += member.area / mean.area * member.motion(mean.centre);
    for (int a = 0; a < 3; ++a) mean.turn[a] += member.area / mean.area * member.turn[a];
  }
  return mean;
}

/// Up to eight clusters side by side. Unused lanes have no area.
struct alignas(64) Node {
  std::array<Row, 3> centre{}, shift{};
  std::array<Row, 9> turn{};
  Row area{};
  Row radius_squared{};  ///< Zero for a single source.
  Row spread{};          ///< The mean squared distance of the members from the centre.
  std::array<int, width> child{};
  bool is_leaf = true;
};

/// Halves `members` across their longest extent, leaving a multiple of `unit` in the first part.
std::size_t bisect(std::span<Cluster> members, std::size_t unit) {
  mesh::Bounds bounds;
  for (const Cluster& member : members) bounds.add(member.centre);
  const int axis = std::ranges::max({0, 1, 2}, {}, [&](int a) { return bounds.hi[a] - bounds.lo[a]; });
  std::ranges::stable_sort(members, {}, [&](const Cluster& member) { return member.centre[axis]; });
  return (members.size() + unit - 1) / unit / 2 * unit;
}

/// Splits `members` into compact parts of `unit` each, and one that may be smaller.
void partition(std::span<Cluster> members, std::size_t unit, std::vector<std::span<Cluster>>& parts) {
  if (members.size() <= unit) return parts.push_back(members);
  const std::size_t half = bisect(members, unit);
  partition(members.first(half), unit, parts);
  partition(members.subspan(half), unit, parts);
}

}  // namespace

struct Warp::Tree {
  std::vector<Node> nodes;
  double inner_squared = 0;   // The weight is area / r^3 * (1 + inner_squared / r^2), times a constant.
  double typical_weight = 0;  // The sum at about the body's size from it.
  double contact_squared = 0, tolerance = 0;

  int build(std::span<Cluster> members) {
    std::size_t unit = 1;
    while (unit * width < members.size()) unit *= width;
    std::vector<std::span<Cluster>> parts;
    partition(members, unit, parts);
    const int number = int(nodes.size());
    nodes.emplace_back();
    Node node;
    for (int lane = 0; lane < int(parts.size()); ++lane) {
      const Cluster mean = mean_of(parts[lane]);
      for (int a = 0; a < 3; ++a) {
        node.centre[a][lane] = mean.centre[a];
        node.shift[a][lane] = mean.shift[a];
        for (int b = 0; b < 3; ++b) node.turn[3 * a + b][lane] = mean.turn[b][a];
      }
      node.area[lane] = mean.area;
      for (const Cluster& member : parts[lane]) {
        const double squared = dot(member.centre - mean.centre, member.centre - mean.centre);
        node.radius_squared[lane] = std::max(node.radius_squared[lane], squared);
        node.spread[lane] += member.area / mean.area * squared;
      }
      if (node.radius_squared[lane] == 0) continue;
      node.child[lane] = build(parts[lane]);
      node.is_leaf = false;
    }
    nodes[number] = node;
    return number;
  }

  /// A pack of clusters, as a point sees them.
  struct View {
    std::array<Pack, 3> arm;
    Pack inverse_squared, weight;
  };
  using Views = std::array<View, packs>;

  struct Pending {
    double weight;
    int node;
  };

  Views view(const Node& node, const Point& point) const {
    Views views;
#pragma GCC unroll 2
    for (int p = 0; p < packs; ++p) {
      const std::array<Pack, 3> arm{point.x - load(node.centre[0], p), point.y - load(node.centre[1], p),
                                    point.z - load(node.centre[2], p)};
      const Pack inverse = 1 / (arm[0] * arm[0] + arm[1] * arm[1] + arm[2] * arm[2] + contact_squared);
      views[p] = {arm, inverse,
                  load(node.area, p) * inverse * simd::sqrt(inverse) * (1 + inner_squared * inverse)};
    }
    return views;
  }

  /// Appends the clusters that cannot stand for their members to `pending`, the heaviest last, and takes away
  /// their weights. `total` is the weight so far. Returns the list's new end.
  Pending* open(const Node& node, Views& views, Pack total, double allowed, Pending* pending) const {
    constexpr double widest_squared = 0.3;  // A cluster's radius over its distance.
    std::array<simd::Mask, packs> too_near;
#pragma GCC unroll 2
    for (int p = 0; p < packs; ++p) {
      too_near[p] = load(node.radius_squared, p) * views[p].inverse_squared > widest_squared;
      total += too_near[p] ? Pack{} : views[p].weight;
    }
    const double known = simd::sum_of_lanes(total);
    // The errors of many clusters add up, and more so far away, where unlike motions weigh alike.
    const double margin = 2 + std::min(100 * typical_weight / known, 3000.0);
    Row weights;
    unsigned left = 0;
#pragma GCC unroll 2
    for (int p = 0; p < packs; ++p) {
      Pack& weight = views[p].weight;
      const simd::Mask opened =
          too_near[p] | (margin * weight * load(node.spread, p) * views[p].inverse_squared > allowed * known);
      left |= simd::lane_bits(opened) << p * simd::lanes;
      simd::store(&weights[p * simd::lanes], weight);
      weight = opened ? Pack{} : weight;
    }
    for (const Pending* first = pending; left != 0; left &= left - 1, ++pending) {
      const int lane = std::countr_zero(left);
      *pending = {weights[lane], node.child[lane]};
      if (pending != first && pending->weight < pending[-1].weight) std::swap(*pending, pending[-1]);
    }
    return pending;
  }

  /// Sums the clusters that are small and light enough to stand for their members, and opens the others.
  /// Near ones go first, so that the weight so far soon tells which of the rest matter.
  [[gnu::flatten]] Point sum(const Point& point, double allowed) const {
    std::array<Pending, 128> stack;
    stack[0] = {0, 0};
    std::array<Pack, 3> moved{};
    Pack total{};
    for (Pending* end = stack.data() + 1; end != stack.data();) {
      const Node& node = nodes[(--end)->node];
      Views views = view(node, point);
      if (!node.is_leaf) end = open(node, views, total, allowed, end);
#pragma GCC unroll 2
      for (int p = 0; p < packs; ++p) {
        const auto& [arm, inverse_squared, weight] = views[p];
        total += weight;
#pragma GCC unroll 3
        for (int a = 0; a < 3; ++a) {
          moved[a] +=
              weight * (load(node.shift[a], p) + load(node.turn[3 * a], p) * arm[0] +
                        load(node.turn[3 * a + 1], p) * arm[1] + load(node.turn[3 * a + 2], p) * arm[2]);
        }
      }
    }
    return Point{simd::sum_of_lanes(moved[0]), simd::sum_of_lanes(moved[1]), simd::sum_of_lanes(moved[2])} /
           simd::sum_of_lanes(total);
  }
};

Point rotation_between(const Point& from, const Point& to) {
  return angle_between(from, to) * normalized(cross(from, to));
}

Warp::Warp(std::span<const WarpSource> sources, const WarpOptions& options) {
  std::vector<Cluster> clusters;
  for (const WarpSource& source : sources) {
    if (source.area > 0) clusters.push_back(to_cluster(source));
  }
  if (clusters.empty()) return;
  const Cluster whole = mean_of(clusters);
  double radius = 0;
  for (const Cluster& cluster : clusters) radius = std::max(radius, norm(cluster.centre - whole.centre));
  if (radius == 0) radius = 1;
  const double length = options.length > 0 ? options.length : radius;

  auto tree = std::make_shared<Tree>();
  tree->inner_squared = std::pow(options.alpha, 5) * length * length;
  tree->contact_squared = 1e-40 * length * length;
  tree->typical_weight = whole.area / std::pow(radius, 3);
  tree->tolerance = options.tolerance;
  tree->build(clusters);
  tree_ = std::move(tree);
}

Point Warp::displacement(const Point& point) const {
  return tree_ ? tree_->sum(point, tree_->tolerance) : Point{};
}

Point Warp::exact_displacement(const Point& point) const { return tree_ ? tree_->sum(point, 0) : Point{}; }

void Warp::move(std::span<Point> points) const {
  for (Point& point : points) point += displacement(point);
}

}  // namespace inlay::geometry

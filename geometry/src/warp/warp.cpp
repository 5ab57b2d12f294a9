#include <inlay/geometry/warp.hpp>

// GCC 12 warns of its own AVX-512 intrinsics.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <experimental/simd>
#pragma GCC diagnostic pop

#include <algorithm>

#include "surface/spline.hpp"

namespace inlay::geometry {
namespace {

namespace stdx = std::experimental;
using mesh::Point;
constexpr int width = 8;
using Lanes = stdx::simd<double, stdx::simd_abi::deduce_t<double, width>>;
using Row = std::array<double, width>;

Lanes load(const Row& row) { return {row.data(), stdx::element_aligned}; }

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
};

/// Halves `members` across their longest extent, leaving a multiple of `unit` in the first part.
std::size_t bisect(std::span<Cluster> members, std::size_t unit) {
  Point low = members[0].centre, high = low;
  for (const Cluster& member : members) {
    for (int a = 0; a < 3; ++a) {
      low[a] = std::min(low[a], member.centre[a]);
      high[a] = std::max(high[a], member.centre[a]);
    }
  }
  const int axis = std::ranges::max({0, 1, 2}, {}, [&](int a) { return high[a] - low[a]; });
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
      if (node.radius_squared[lane] > 0) node.child[lane] = build(parts[lane]);
    }
    nodes[number] = node;
    return number;
  }

  struct View {
    std::array<Lanes, 3> arm;
    Lanes inverse_squared, weight;
  };

  View view(const Node& node, const Point& point) const {
    const std::array<Lanes, 3> arm{point.x - load(node.centre[0]), point.y - load(node.centre[1]),
                                   point.z - load(node.centre[2])};
    const Lanes inverse = 1 / (arm[0] * arm[0] + arm[1] * arm[1] + arm[2] * arm[2] + contact_squared);
    return {arm, inverse, load(node.area) * inverse * stdx::sqrt(inverse) * (1 + inner_squared * inverse)};
  }

  /// Sums the clusters that are small and light enough to stand for their members, and opens the others.
  /// Near ones go first, so that the weight so far soon tells which of the rest matter.
  Point sum(const Point& point, double allowed) const {
    struct Pending {
      double weight;
      int node;
    };
    std::array<Pending, 128> stack;
    stack[0] = {0, 0};
    std::array<Lanes, 3> moved{0, 0, 0};
    Lanes total = 0;
    for (int size = 1; size > 0;) {
      const Node& node = nodes[stack[--size].node];
      auto [arm, inverse_squared, weight] = view(node, point);
      if (stdx::any_of(load(node.radius_squared) > 0)) {
        const auto too_near = load(node.radius_squared) * inverse_squared > 0.3;
        Lanes sure = weight;
        stdx::where(too_near, sure) = 0;
        const double known = stdx::reduce(total + sure);
        // The errors of many clusters add up, and more so far away, where unlike motions weigh alike.
        const double margin = 2 + std::min(100 * typical_weight / known, 3000.0);
        const auto open = too_near || margin * weight * load(node.spread) * inverse_squared > allowed * known;
        if (stdx::any_of(open)) {
          const int first = size;
          for (auto left = open; stdx::any_of(left);) {
            const int lane = stdx::find_first_set(left);
            left[lane] = false;
            stack[size++] = {weight[lane], node.child[lane]};
            if (stack[size - 1].weight < stack[std::max(first, size - 2)].weight)
              std::swap(stack[size - 1], stack[size - 2]);
          }
          stdx::where(open, weight) = 0;
        }
      }
      total += weight;
      for (int a = 0; a < 3; ++a) {
        moved[a] += weight * (load(node.shift[a]) + load(node.turn[3 * a]) * arm[0] +
                              load(node.turn[3 * a + 1]) * arm[1] + load(node.turn[3 * a + 2]) * arm[2]);
      }
    }
    return Point{stdx::reduce(moved[0]), stdx::reduce(moved[1]), stdx::reduce(moved[2])} /
           stdx::reduce(total);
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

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
  int source = 0;  ///< Its number, if it is one.

  Point motion(const Point& point) const {
    const Point arm = point - centre;
    return shift + arm.x * turn[0] + arm.y * turn[1] + arm.z * turn[2];
  }
};

Cluster to_cluster(const WarpSource& source) {
  Cluster cluster{source.position, source.displacement, {}, source.area};
  for (int a = 0; a < 3; ++a) {
    Point unit;
    unit[a] = 1;
    cluster.turn[a] = turn_of(unit, source.rotation);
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
  std::array<int, width> first{}, count{};  ///< Of its members among the tree's.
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
  std::vector<Cluster> sources;  // In the tree's order.
  double inner_squared = 0;      // The weight is area / r^3 * (1 + inner_squared / r^2), times a constant.
  double typical_weight = 0;     // The sum at about the body's size from it.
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
      node.first[lane] = int(parts[lane].data() - sources.data());
      node.count[lane] = int(parts[lane].size());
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

  /// Calls `visit(node, pack, view)` for the clusters that are small and light enough to stand for their
  /// members, and opens the others. Returns their whole weight. Near ones go first, so that the weight so far
  /// soon tells which of the rest matter.
  template <class Visit>
  double walk(const Point& point, double allowed, const Visit& visit) const {
    std::array<Pending, 128> stack;
    stack[0] = {0, 0};
    Pack total{};
    for (Pending* end = stack.data() + 1; end != stack.data();) {
      const Node& node = nodes[(--end)->node];
      Views views = view(node, point);
      if (!node.is_leaf) end = open(node, views, total, allowed, end);
#pragma GCC unroll 2
      for (int p = 0; p < packs; ++p) {
        total += views[p].weight;
        visit(node, p, views[p]);
      }
    }
    return simd::sum_of_lanes(total);
  }

  [[gnu::flatten]] Point sum(const Point& point, double allowed) const {
    std::array<Pack, 3> moved{};
    const double total = walk(point, allowed, [&](const Node& node, int p, const View& seen) {
      const auto& [arm, inverse_squared, weight] = seen;
#pragma GCC unroll 3
      for (int a = 0; a < 3; ++a) {
        moved[a] +=
            weight * (load(node.shift[a], p) + load(node.turn[3 * a], p) * arm[0] +
                      load(node.turn[3 * a + 1], p) * arm[1] + load(node.turn[3 * a + 2], p) * arm[2]);
      }
    });
    return Point{simd::sum_of_lanes(moved[0]), simd::sum_of_lanes(moved[1]), simd::sum_of_lanes(moved[2])} /
           total;
  }

  /// The derivatives by the shifts and the rotations of a pack of clusters: a force and its moment.
  struct Load {
    std::array<Pack, 3> force{}, moment{};
  };
  struct Seen {
    Load* load;
    View view;
  };

  /// The transpose of `sum`. `loads` has one for each pack of each node, and `seen` is working space.
  [[gnu::flatten]] void spread(const Point& point, const Point& derivative, std::span<Load> loads,
                               std::vector<Seen>& seen) const {
    seen.clear();
    const Point force = derivative / walk(point, tolerance, [&](const Node& node, int p, const View& view) {
                          seen.push_back({&loads[(&node - nodes.data()) * packs + p], view});
                        });
    for (const auto& [load, view] : seen) {
#pragma GCC unroll 3
      for (int a = 0; a < 3; ++a) {
        const int b = (a + 1) % 3, c = (a + 2) % 3;
        load->force[a] += view.weight * force[a];
        load->moment[a] += view.weight * (view.arm[b] * force[c] - view.arm[c] * force[b]);
      }
    }
  }

  /// The transpose of `mean_of`, for the cluster in one lane.
  void share_out(const Node& node, int lane, const Load& load, std::span<SourceGradient> gradients) const {
    Point centre, force, moment;
    for (int a = 0; a < 3; ++a) {
      centre[a] = node.centre[a][lane];
      force[a] = load.force[a][lane % simd::lanes];
      moment[a] = load.moment[a][lane % simd::lanes];
    }
    for (const Cluster& member : std::span(sources).subspan(node.first[lane], node.count[lane])) {
      const double share = member.area / node.area[lane];
      gradients[member.source].displacement += share * force;
      gradients[member.source].rotation += share * (moment + cross(centre - member.centre, force));
    }
  }
};

Point rotation_between(const Point& from, const Point& to) {
  return angle_between(from, to) * normalized(cross(from, to));
}

Point mean_rotation(std::span<const WarpSource> sources) {
  Point sum;
  double area = 0;
  for (const WarpSource& source : sources) sum += source.area * source.rotation, area += source.area;
  return area > 0 ? sum / area : sum;
}

Warp::Warp(std::span<const WarpSource> sources, const WarpOptions& options) : source_count_(sources.size()) {
  std::vector<Cluster> clusters;
  for (int n = 0; n < sources.size(); ++n) {
    if (sources[n].area > 0) clusters.emplace_back(to_cluster(sources[n])).source = n;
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
  tree->sources = std::move(clusters);
  tree->build(tree->sources);
  tree_ = std::move(tree);
}

Point Warp::displacement(const Point& point) const {
  return tree_ ? tree_->sum(point, tree_->tolerance) : Point{};
}

Point Warp::exact_displacement(const Point& point) const { return tree_ ? tree_->sum(point, 0) : Point{}; }

void Warp::move(std::span<Point> points) const {
  for (Point& point : points) point += displacement(point);
}

std::vector<Warp::SourceGradient> Warp::transpose(std::span<const Point> points,
                                                  std::span<const Point> derivatives) const {
  std::vector<SourceGradient> gradients(source_count_);
  if (!tree_) return gradients;
  std::vector<Tree::Load> loads(tree_->nodes.size() * packs);
  std::vector<Tree::Seen> seen;
  for (std::size_t n = 0; n < points.size(); ++n) tree_->spread(points[n], derivatives[n], loads, seen);
  for (std::size_t n = 0; n < tree_->nodes.size(); ++n) {
    for (int lane = 0; lane < width; ++lane)
      tree_->share_out(tree_->nodes[n], lane, loads[n * packs + lane / simd::lanes], gradients);
  }
  return gradients;
}

}  // namespace inlay::geometry

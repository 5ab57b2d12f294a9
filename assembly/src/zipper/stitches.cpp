#include "zipper/stitches.hpp"

#include <map>
#include <tuple>

namespace inlay::assembly {
namespace {

/// How much farther than they are two points count, for the way their walls face. It keeps the two sides of a
/// thin trailing edge apart.
double turning_cost(const Point& normal, const Point& other, double length) {
  return 2 * length * std::max(0.0, 1 - dot(normal, other));
}

/// Closes gaps by sliding each of their vertices onto a near one, best of all across the gap. The edges at a
/// vertex sweep out triangles as it slides, and opposite edges cancel where they meet.
class Contraction {
 public:
  Contraction(const Walls& walls, const std::vector<GapEdge>& edges, const std::vector<Point>& pinned) {
    std::map<std::array<double, 3>, int> numbers;
    for (const GapEdge& edge : edges) {
      if (edge.from == edge.to) continue;
      const auto vertex_at = [&](const Point& p) {
        const auto [place, added] = numbers.try_emplace({p.x, p.y, p.z}, int(vertices_.size()));
        if (added) vertices_.push_back({p, {}, 0, walls.grid_of(edge.face)});
        Vertex& vertex = vertices_[place->second];
        vertex.normal += walls.normal(edge.face);
        vertex.spacing = std::max(vertex.spacing, norm(edge.to - edge.from));
        return place->second;
      };
      const int from = vertex_at(edge.from), to = vertex_at(edge.to);
      link(from, to, edge.face);
    }
    for (Vertex& vertex : vertices_) vertex.normal = vertex.normal / std::max(2.0, norm(vertex.normal));
    for (const Point& p : pinned) {
      if (const auto place = numbers.find({p.x, p.y, p.z}); place != numbers.end())
        vertices_[place->second].pinned = true;
    }
  }

  std::vector<Stitch> run() {
    for (auto moves = best_moves(); !moves.empty(); moves = best_moves()) {
      std::vector<bool> target(vertices_.size());
      for (const auto& [cost, from, to] : moves) {
        if (target[from] || vertices_[from].edges.empty() || vertices_[to].edges.empty()) continue;
        if (!may_slide(vertices_[from], vertices_[to])) continue;
        slide(from, to);
        target[to] = true;
      }
    }
    return std::move(stitches_);
  }

 private:
  struct Edge {
    int other, face, sense;  // `sense` is 1 if the edge leaves the vertex, and -1 if it arrives.
  };
  struct Vertex {
    Point point, normal;
    double spacing = 0;
    int grid = 0;
    bool pinned = false;
    std::vector<Edge> edges;

    int surplus() const {
      int sum = 0;
      for (const Edge& edge : edges) sum += edge.sense;
      return sum;
    }
  };
  struct Move {
    double cost;
    int from, to;
    auto operator<=>(const Move&) const = default;
  };

  bool remove(int vertex, int other, int sense) {
    auto& edges = vertices_[vertex].edges;
    const auto edge =
        std::ranges::find_if(edges, [&](const Edge& e) { return e.other == other && e.sense == sense; });
    if (edge == edges.end()) return false;
    edges.erase(edge);
    return true;
  }

  void link(int from, int to, int face) {
    if (from == to) return;
    if (remove(from, to, -1)) {
      remove(to, from, 1);
    } else {
      vertices_[from].edges.push_back({to, face, 1});
      vertices_[to].edges.push_back({from, face, -1});
    }
  }

  void slide(int from, int to) {
    const Point a = vertices_[from].point, c = vertices_[to].point;
    while (!vertices_[from].edges.empty()) {
      const Edge edge = vertices_[from].edges.back();
      vertices_[from].edges.pop_back();
      remove(edge.other, from, -edge.sense);
      const Point b = vertices_[edge.other].point;
      stitches_.push_back({edge.face, edge.sense > 0 ? std::array{a, c, b} : std::array{a, b, c}});
      link(edge.sense > 0 ? to : edge.other, edge.sense > 0 ? edge.other : to, edge.face);
    }
  }

  /// A pinned vertex must stay on the open end: it joins only the other side of its gap there.
  static bool may_slide(const Vertex& from, const Vertex& to) {
    return !from.pinned || (to.pinned && from.surplus() * to.surplus() < 0);
  }

  std::vector<Move> best_moves() const {
    constexpr double along_a_side = 4;
    std::vector<int> live;
    std::vector<Bounds> bounds;
    for (int v = 0; v < vertices_.size(); ++v) {
      if (vertices_[v].edges.empty()) continue;
      live.push_back(v);
      bounds.push_back({vertices_[v].point, vertices_[v].point});
    }
    const BoundsTree tree(bounds);
    std::vector<Move> moves;
    for (const int v : live) {
      const Vertex& from = vertices_[v];
      Move best{infinity, v, v};
      const auto consider = [&](int w) {
        const Vertex& to = vertices_[w];
        if (w == v || !may_slide(from, to)) return false;
        const double apart = norm(to.point - from.point);
        const double cost =
            (to.grid == from.grid ? along_a_side : 1) * apart +
            (apart > 1e-6 * from.spacing ? turning_cost(from.normal, to.normal, from.spacing) : 0);
        best = std::min(best, {cost, v, w});
        return false;
      };
      for (const Edge& edge : from.edges) consider(edge.other);
      tree.search([&](const Bounds& box) { return box.distance(from.point) <= best.cost; },
                  [&](int item) { return consider(live[item]); });
      if (best.to != v) moves.push_back(best);
    }
    // Costly moves wait: their targets may change.
    std::ranges::sort(moves);
    moves.resize((moves.size() + 1) / 2);
    return moves;
  }

  std::vector<Vertex> vertices_;
  std::vector<Stitch> stitches_;
};

}  // namespace

std::vector<Stitch> stitch_strips(const Walls& walls, const std::vector<GapEdge>& edges,
                                  const std::vector<Point>& pinned) {
  return Contraction(walls, edges, pinned).run();
}

std::vector<Stitch> stitch_ends(const Walls& walls, const std::vector<GapEdge>& ends) {
  std::vector<std::tuple<double, int, int>> pairs;
  for (int a = 0; a < ends.size(); ++a) {
    for (int b = 0; b < ends.size(); ++b) {
      if (ends[a].start || !ends[b].start) continue;
      const Point before = walls.area(ends[a].face), after = walls.area(ends[b].face);
      const double cost =
          turning_cost(normalized(before), normalized(after), std::max(norm(before), norm(after))) +
          (ends[a].face == ends[b].face ? 2 : 1) * norm(ends[b].from - ends[a].from);
      pairs.emplace_back(cost, a, b);
    }
  }
  std::ranges::sort(pairs);
  std::vector<bool> joined(ends.size());
  std::vector<Stitch> stitches;
  for (const auto& [cost, a, b] : pairs) {
    if (joined[a] || joined[b]) continue;
    joined[a] = joined[b] = true;
    for (const int end : {a, b})
      stitches.push_back({ends[end].face, {ends[a].from, ends[b].from, ends[end].from}});
  }
  return stitches;
}

}  // namespace inlay::assembly

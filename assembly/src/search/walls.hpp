#pragma once

#include <functional>
#include <span>

#include "search/crossing.hpp"

namespace inlay::assembly {

/// The wall faces of all grids on all ranks, ready for geometric queries. Every rank holds them, so a face
/// keeps little more than its nodes.
class Walls {
 public:
  /// Takes the family of each grid, as `Directory` does, and the number of faces to come. If each `run` of
  /// them lies together, the search trees can be that much smaller.
  Walls(int dim, const std::vector<int>& families, std::size_t count, int run = 1);

  /// Adds a face, after those of earlier grids. Its `nodes` run round the normal by the right hand, and a
  /// triangle repeats its first. In 2D they are a, b, b, a, with the fluid on the left.
  void add(int grid, const std::array<int, 4>& nodes);
  /// Says where the nodes are. Searches and slacks then need `index`.
  void place(std::vector<Point> points) { points_ = std::move(points); }
  /// Keeps the search trees, if there are any. `beside(face)` gives the faces that carry its surface on, or
  /// -1: the first and third one way, and the second and fourth the other.
  void index(const std::function<std::array<int, 4>(int)>& beside);

  int dim() const { return dim_; }
  int size() const { return int(faces_.size()); }
  /// The grids that have walls.
  const std::vector<int>& grids() const { return walled_; }
  bool related(int grid, int other) const { return sheets_[grid].family == sheets_[other].family; }
  Bounds bounds(int grid) const { return sheets_[grid].tree.bounds(); }

  int grid_of(int face) const { return faces_[face].grid; }
  std::array<Point, 4> corners(int face) const {
    const auto& [a, b, c, d] = faces_[face].nodes;
    return {points_[a], points_[b], points_[c], points_[d]};
  }
  Bounds bounds_of(int face) const {
    Bounds bounds;
    for (const int node : faces_[face].nodes) bounds.add(points_[node]);
    return bounds.widened(1e-8 * dot(bounds.hi - bounds.lo, {1, 1, 1}));
  }
  Point centre(int face) const;
  /// Points into the fluid.
  Point area(int face) const;
  Point normal(int face) const { return normalized(area(face)); }
  /// How far another discretisation of the same wall may lie from this face, judged by the curvature.
  double slack(int face) const { return faces_[face].slack; }
  /// Walls that meet at a junction or face each other across a gap are not the same wall, however close.
  bool face_alike(int face, int other) const { return dot(normal(face), normal(other)) > 0.3; }

  std::optional<Crossing> cross(int face, const Segment& segment) const;
  double distance(int face, const Point& point) const;

  /// Calls `visit(face)` for the grid's faces that may reach into `region`, until it returns true.
  template <class Visit>
  bool search(int grid, const Bounds& region, Visit&& visit) const {
    return search_tree(grid, [&](const Bounds& bounds) { return bounds.meets(region); }, visit);
  }

  /// Calls `visit(face, crossing)` for crossings before t = `last`, which `visit` may lower.
  template <class Visit>
  void trace(int grid, const Segment& segment, const double& last, Visit&& visit) const {
    const auto reaches = [&](const Bounds& bounds) { return segment.meets(bounds, last); };
    search_tree(grid, reaches, [&](int face) {
      const auto crossing = cross(face, segment);
      if (crossing && crossing->t <= last) visit(face, *crossing);
      return false;
    });
  }

  /// Whether `point` on `face` is also on the wall of `grid`, but for the error of discretisation.
  bool shares(int grid, int face, const Point& point) const;

  struct Twin {
    int face = 0;
    Point point;
  };
  /// The face of `grid` that stands for the same piece of wall as `point` on `face` does.
  std::optional<Twin> twin(int grid, int face, const Point& point) const;

 private:
  struct WallFace {
    std::array<int, 4> nodes;
    int grid = 0;
    float slack = 0;
  };
  struct Sheet {
    int family = 0, first = 0, count = 0;
    double slack = 0;  // The largest.
    BoundsTree tree;
  };
  double find_slack(int face, const std::array<int, 4>& beside) const;
  template <class Enter, class Visit>
  bool search_tree(int grid, Enter&& enter, Visit&& visit) const {
    const Sheet& sheet = sheets_[grid];
    return sheet.tree.search(enter, [&](int item) {
      for (int n = item * run_; n < std::min((item + 1) * run_, sheet.count); ++n) {
        if (enter(bounds_of(sheet.first + n)) && visit(sheet.first + n)) return true;
      }
      return false;
    });
  }

  int dim_, run_;
  std::vector<Point> points_;
  std::vector<WallFace> faces_;
  std::vector<Sheet> sheets_;  // By grid.
  std::vector<int> walled_;
};

}  // namespace inlay::assembly

#pragma once

#include <span>

#include "search/crossing.hpp"
#include "search/topology.hpp"

namespace inlay::assembly {

struct WallFace {
  CellRef cell;
  Face face;
  Point centre;
  Point normal;  ///< Unit, into the fluid.
  double area = 0;
  /// How far another discretisation of the same wall may lie from this face, judged by the curvature.
  double slack = 0;
};

/// The wall faces of all clusters, ready for geometric queries.
class Walls {
 public:
  explicit Walls(const Topology& topology);

  /// Catches up with new coordinates, keeping the search trees.
  void follow();

  const std::vector<WallFace>& faces() const { return faces_; }
  /// The clusters that have walls.
  const std::vector<int>& clusters() const { return walled_; }
  Bounds bounds(int cluster) const { return parts_[cluster].tree.bounds(); }
  double largest_slack(int cluster) const { return parts_[cluster].slack; }
  const Bounds& bounds_of_face(int number) const { return bounds_[number]; }

  /// The faces of one boundary are numbered from `first`, in the order of its cells.
  struct Range {
    Face face;
    Box cells;
    int first = 0;
  };
  const std::vector<Range>& ranges(int block) const { return ranges_[block]; }
  /// The number of that face, if it is a wall.
  std::optional<int> find(const CellRef& cell, Face face) const;

  /// Around the normal by the right hand. In 2D, the first two, with the fluid on the left.
  std::array<Point, 4> corners(const WallFace& face) const;
  std::optional<Crossing> cross(const WallFace& face, const Segment& segment) const;
  double distance(const WallFace& face, const Point& point) const;

  /// Calls `visit(number)` for the cluster's faces that may reach into `region`, until it returns true.
  template <class Visit>
  bool search(int cluster, const Bounds& region, Visit&& visit) const {
    const Part& part = parts_[cluster];
    return part.tree.search_within(region, [&](int item) {
      return bounds_[part.first + item].meets(region) && visit(part.first + item);
    });
  }

  /// Calls `visit(number, crossing)` for crossings before t = `last`, which `visit` may lower.
  template <class Visit>
  void trace(int cluster, const Segment& segment, const double& last, Visit&& visit) const {
    const Part& part = parts_[cluster];
    part.tree.search([&](const Bounds& bounds) { return segment.meets(bounds, last); },
                     [&](int item) {
                       const int number = part.first + item;
                       if (!segment.meets(bounds_[number], last)) return false;
                       const auto crossing = cross(faces_[number], segment);
                       if (crossing && crossing->t <= last) visit(number, *crossing);
                       return false;
                     });
  }

  /// Whether `point` on `face` is also on the wall of `cluster`, but for the error of discretisation.
  bool shares(int cluster, const WallFace& face, const Point& point) const;

  struct Twin {
    int face = 0;
    Point point;
  };
  /// The face of `cluster` that stands for the same piece of wall as `point` on `face` does.
  std::optional<Twin> twin(int cluster, const WallFace& face, const Point& point) const;

 private:
  struct Part {
    int first = 0;
    BoundsTree tree;
    double slack = 0;
  };
  void add(int block, const mesh::Boundary& boundary);

  const Topology* topology_;
  std::vector<WallFace> faces_;
  std::vector<Bounds> bounds_;
  std::vector<Part> parts_;
  std::vector<int> walled_;
  std::vector<std::vector<Range>> ranges_;
};

}  // namespace inlay::assembly

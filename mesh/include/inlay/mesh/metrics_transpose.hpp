#pragma once

#include <array>
#include <functional>
#include <map>

#include <inlay/mesh/composite.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::mesh {

/// The derivatives of one number by the positions of a grid's nodes. The two parts add up.
struct NodeGradient {
  PerCell<Point> held;  ///< Its boxes are the blocks' `nodes`.
  /// By position: for wall nodes of any block, which this rank need not hold.
  std::map<std::array<double, 3>, Point> on_walls;
};

/// Adds up each of `points` over the ranks. Collective.
void sum_points(const Comm& comm, std::span<Point> points);

/// The transpose of a `Composite`'s geometry. Each `add` takes the derivative of one number by the quantity
/// that it is named after, and carries it to the nodes. The assembly keeps its statuses and its donors.
class MetricsTranspose {
 public:
  explicit MetricsTranspose(const Composite& composite);

  /// The nodes of each block that it has room for.
  const std::vector<Box>& boxes() const { return sums_.held.boxes; }

  void add_node(int block, const Index& node, const Point& weight) { sums_.held[{block, node}] += weight; }
  void add_wall_node(const Point& at, const Point& weight) { sums_.on_walls[{at.x, at.y, at.z}] += weight; }
  void add_face_area(const CellRef& cell, Face face, const Point& weight);
  void add_face_centre(const CellRef& cell, Face face, const Point& weight);
  void add_area(const CellRef& cell, Face face, const Point& weight);
  void add_face_moment(const CellRef& cell, Face face, const Point& about, const Point& weight);
  void add_moment(const CellRef& cell, Face face, const Point& about, const Point& weight);
  void add_volume(const CellRef& cell, double weight) { volumes_[cell] += weight; }
  void add_volume(const LevelCell& cell, double weight);
  void add_wall_share(const WallShare& weights);
  /// For the weights of a fringe cell's `stencil`: `weight_of(source)` is the derivative by each.
  void add_fringe(const LevelCell& cell, const std::function<double(const LevelCell&)>& weight_of);

  /// Collective. Each rank has added the parts of its own cells.
  NodeGradient finish(const Territory& territory) &&;

 private:
  void add_triangle(const FaceTriangle& triangle, const Point& by_area, const Point& by_centre = {});
  void add_triangle_moment(const FaceTriangle& triangle, const Point& about, const Point& weight);
  void add_centre(const LevelCell& cell, const Point& weight);
  void add_cell_volume(const CellRef& cell, double weight);
  /// `weight` is by the area that the stitches of a root's face add, and `moment` by their moment.
  void add_stitches(const CellRef& cell, Face face, const Point& weight, const Point& moment);
  /// The gaps whose faded sum is a receiver's offset. None if it has another cause.
  std::vector<const WallGap*> gaps_under(const Receiver& receiver) const;
  void add_offset(const Receiver& receiver, std::span<const WallGap* const> gaps, const Point& weight);
  /// Returns the derivative by the centre that the gap starts from.
  Point add_gap(const WallGap& gap, const Point& weight);
  void finish_gaps(const Territory& territory);

  /// The derivatives by a `WallGap`'s members.
  struct GapWeights {
    Point centre, across;
  };

  const Composite& composite_;
  const Grid& grid_;
  NodeGradient sums_;
  Field volumes_;
  std::vector<GapWeights> gaps_;
  LevelCellMap<double> unstored_volumes_;
  LevelCellMap<Point> unstored_centres_;
};

}  // namespace inlay::mesh

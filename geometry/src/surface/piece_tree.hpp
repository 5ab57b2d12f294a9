#pragma once

#include <inlay/mesh/bounds.hpp>

#include "surface/shape.hpp"

namespace inlay::geometry {

/// The search for a distance stops once no piece can be nearer than this share of it.
inline constexpr double distance_share = 0.999;

/// Finds the nearest of many arcs or sheets.
class PieceTree {
 public:
  template <class Piece>
  explicit PieceTree(const std::vector<Piece>& pieces);

  /// Calls `visit` on the pieces that may be nearer than `least`, which it lowers. Stops once none can be
  /// nearer than that `share` of it.
  template <class Visit>
  void search(const mesh::Point& point, const double& least, double share, const Visit& visit) const {
    const auto visit_leaf = [&](std::span<const int> pieces) {
      std::array<double, mesh::BoundsTree::leaf_size> squares;
      const auto end = std::ranges::transform(pieces, squares.begin(), [&](int piece) {
                         return boxes_[piece].squared_distance(point);
                       }).out;
      for (auto nearest = std::min_element(squares.begin(), end);
           *nearest <= least * least && *nearest < HUGE_VAL;
           nearest = std::min_element(squares.begin(), end)) {
        *nearest = HUGE_VAL;
        visit(pieces[nearest - squares.begin()]);
      }
    };
    tree_.search_nearest(point, [&] { return share * least; }, visit_leaf);
  }

 private:
  /// A box along a piece's own axes, which holds it far more tightly than one along x, y and z.
  struct OrientedBox {
    std::array<mesh::Point, 3> axes;
    mesh::Bounds extent;

    double squared_distance(const mesh::Point& point) const {
      return extent.squared_distance({dot(point, axes[0]), dot(point, axes[1]), dot(point, axes[2])});
    }
  };

  mesh::BoundsTree tree_;
  std::vector<OrientedBox> boxes_;
};

}  // namespace inlay::geometry

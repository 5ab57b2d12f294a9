#pragma once

#include <inlay/geometry/warp.hpp>

namespace inlay::geometry {

struct Walls;

/// One wall face of a root.
struct RootFace {
  mesh::CellRef cell;
  std::array<int, 4> nodes{};  ///< In order round it. In 2D they are a, b, b, a, with the fluid on the left.
  mesh::Point area;            ///< Points into the fluid.
};

/// The transpose of `warped` on the roots of a grid, for small motions: it turns the derivatives of one
/// number by their nodes into those by the wall nodes that drive them. The grid must outlive it. Not
/// collective.
class WarpTranspose {
 public:
  explicit WarpTranspose(const mesh::Grid& grid, const WarpOptions& options = {});

  /// The distinct wall nodes of the roots.
  const std::vector<mesh::Point>& wall_nodes() const { return distinct_; }
  std::vector<RootFace> wall_faces() const;

  /// The derivative by one node of a root, which the grid must hold unless it lies on a wall.
  struct Weight {
    mesh::CellRef node;
    mesh::Point value;
  };
  /// The derivative by each of `wall_nodes`. It is linear in the weights, so ranks may add up their parts.
  /// The number may depend on the sources' `mean_rotation` too.
  std::vector<mesh::Point> apply(std::vector<Weight> weights, const mesh::Point& by_mean_rotation = {}) const;

 private:
  const mesh::Grid& grid_;
  std::shared_ptr<const Walls> walls_;
  std::vector<WarpSource> sources_;
  Warp warp_;
  std::vector<mesh::Point> distinct_;
  std::vector<int> rows_;  // Of each of the walls' points, among the distinct ones.
};

}  // namespace inlay::geometry

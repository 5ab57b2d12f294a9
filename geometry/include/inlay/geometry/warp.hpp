#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include <inlay/mesh/grid.hpp>

namespace inlay::geometry {

/// A node whose motion is given. One that stays where it is holds its surroundings still.
struct WarpSource {
  mesh::Point position, displacement;
  mesh::Point rotation;  ///< The axis times the angle in radians; see `rotation_between`.
  double area = 1;       ///< The node's share of the wall. Sources without area are ignored.
};

/// The smallest rotation that turns the direction `from` into `to`.
mesh::Point rotation_between(const mesh::Point& from, const mesh::Point& to);

using mesh::rotated;

/// Weighted by area. Zero if there are no sources.
mesh::Point mean_rotation(std::span<const WarpSource> sources);

struct WarpOptions {
  double length = 0;    ///< L in the weights. Zero takes the largest distance of a source from their centre.
  double alpha = 0.25;  ///< Within about alpha L of the wall, the nearest sources rule.
  /// The error allowed in grouping far sources, relative to the largest displacement. Zero sums every
  /// source, which also keeps any symmetry of the sources to round-off.
  double tolerance = 1e-3;
};

/// Inverse-distance warping (Luke, Collins and Blades 2012). A point moves by the mean of the sources' rigid
/// motions, weighted by area * ((L / r)^3 + (alpha L / r)^5). Its motion depends on its position alone.
class Warp {
 public:
  explicit Warp(std::span<const WarpSource> sources, const WarpOptions& options = {});

  /// At a source, that source's displacement. Zero if there are no sources.
  mesh::Point displacement(const mesh::Point& point) const;
  /// The same from the sum over every source.
  mesh::Point exact_displacement(const mesh::Point& point) const;
  void move(std::span<mesh::Point> points) const;

  /// The derivatives of one number by a source's displacement and rotation.
  struct SourceGradient {
    mesh::Point displacement, rotation;
  };
  /// The transpose of `displacement` for small rotations: from the derivatives by each point's displacement,
  /// those for each source.
  std::vector<SourceGradient> transpose(std::span<const mesh::Point> points,
                                        std::span<const mesh::Point> derivatives) const;

 private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
  std::size_t source_count_ = 0;
};

/// Gives the new position of a wall node.
using WallMotion = std::function<mesh::Point(const mesh::Point&)>;

/// A source for each wall node of `grid`, turned as its normal turns, and its images in the symmetry planes
/// and across periodic connections.
std::vector<WarpSource> wall_sources(const mesh::Grid& grid, const WallMotion& motion);

/// The new positions of some `nodes` of one block, as in `warped`. `warp` is that of the grid's
/// `wall_sources`.
std::vector<mesh::Point> warped_nodes(const mesh::Block& block, int dim, const mesh::Box& nodes,
                                      const Warp& warp, const WallMotion& motion);

/// `grid` with its walls moved and every other node following. Nodes on symmetry planes stay on them, and
/// periodic faces stay matched if the walls on them do.
mesh::Grid warped(mesh::Grid grid, const WallMotion& motion, const WarpOptions& options = {});

}  // namespace inlay::geometry

#pragma once

#include <optional>

#include <inlay/geometry/surface.hpp>
#include <inlay/mesh/bounds.hpp>
#include <inlay/mesh/grid.hpp>

namespace inlay::geometry {

/// The distance from any point to the no-slip walls of a grid, whichever blocks hold them, and to their
/// periodic copies. Cheap to copy.
class WallDistance {
 public:
  /// Measures to the wall faces themselves, the finest at each place. A wall cell's centre is then half its
  /// height away, however thin the cell and however curved the wall. With a `surface`, measures to that
  /// instead from points much farther away than the faces are from it.
  explicit WallDistance(const mesh::Grid& grid, const Surface* surface = nullptr);

  /// Infinite if the grid has no such wall.
  double operator()(const mesh::Point& point) const;

 private:
  WallDistance(const mesh::Grid& grid, const std::vector<std::array<mesh::Point, 4>>& faces);
  double to_own_walls(const mesh::Point& point) const;

  Surface faces_;
  std::optional<Surface> surface_;
  std::vector<mesh::Period> copies_;
  mesh::Bounds bounds_;  // Of the faces.
};

/// Finds the nearest point of the same faces, and how it follows their corners.
class WallFeet {
 public:
  struct Foot {
    int face = 0;
    std::array<double, 4> weights{};  ///< Of its corners.
    mesh::Point away;                 ///< The unit vector from there to the point. Zero on the wall.
    mesh::Period copy;  ///< Takes the point to where the face is nearest, if that is one of a periodic copy.
  };

  explicit WallFeet(const mesh::Grid& grid);

  /// The corners of each, in order round it. In 2D they are a, b, b, a.
  const std::vector<std::array<mesh::Point, 4>>& faces() const;
  /// There must be a face.
  Foot nearest(const mesh::Point& point) const;

 private:
  struct Search;
  std::shared_ptr<const Search> search_;
};

}  // namespace inlay::geometry

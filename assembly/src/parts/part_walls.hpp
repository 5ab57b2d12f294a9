#pragma once

#include <map>

#include "holes/components.hpp"
#include "parts/part_graph.hpp"

namespace inlay::assembly {

/// A face on a wall, in the frame of its grid. Its corners turn as those of a `Facet` do.
struct PartWall {
  std::array<Point, 4> corners;
  int count = 0, grid = 0, family = 0;
  double height = 0;                    ///< Of its cell.
  std::array<std::uint64_t, 4> keys{};  ///< Of its nodes.
  int number = 0;                       ///< Among the walls of all ranks' meshes, one after another.

  std::span<const Point> points() const { return std::span(corners).first(count); }
};

/// The walls of all ranks, in an order that does not depend on the partition. Collective.
std::vector<PartWall> gather_walls(const PartGraph& graph);

std::vector<Facet> facets_of(std::span<const PartWall> walls);

/// The corrections that keep a receiver's height above a wall. Not collective.
class PartWalls {
 public:
  PartWalls() = default;
  /// Serves until the grids of one component move against each other.
  PartWalls(std::span<const PartWall> walls, std::span<const Component> components,
            std::span<const Rigid> motions);

  bool overlap() const { return !pairs_.empty(); }
  bool overlap(int grid, int donor) const { return pairs_.contains({grid, donor}); }
  /// No offset is longer.
  double widest() const { return widest_; }
  /// What to add to a `point` of `grid` before looking for it in `donor`, as `WallGaps` has it for a
  /// structured grid. Both are in the frame of `grid`.
  Point offset(int grid, const Point& point, int donor) const;
  /// Moves the `points` round `target` to where they would be if the wall of `grid` were flat there. Returns
  /// whether that changes their heights by much, as it does in thin cells on a curved wall.
  bool flatten(int grid, const Point& target, std::span<Point> points) const;

 private:
  /// Faces, and a tree of the regions in which each is looked for.
  struct Sheet {
    std::vector<PartWall> faces;
    std::vector<Bounds> regions;
    BoundsTree tree;
  };
  /// The faces of one grid that lie apart from another's, and that other's faces, in the first's frame.
  struct Pair {
    Sheet own, other;
  };
  struct Foot {
    Point point;
    const PartWall* face = nullptr;
  };
  struct Height {
    double distance = 0;
    Point normal;
  };
  std::optional<Height> height(int grid, const Point& point, double limit) const;
  void add_pair(std::span<const PartWall> walls, int grid, int donor, std::span<const Rigid> motions);
  /// The nearest point of the faces whose regions hold `point`, and that face as `alike` does, if given.
  static Foot foot_on(const Sheet& sheet, const Point& point, const PartWall* alike);
  /// From a point of `face` to the same wall in `other`. Zero if there is none, or the cells hide the gap.
  static Point across(const Sheet& other, const PartWall& face, const Point& point);

  double widest_ = 0;
  std::vector<Sheet> sheets_;  // By grid.
  std::map<std::pair<int, int>, Pair> pairs_;
};

}  // namespace inlay::assembly

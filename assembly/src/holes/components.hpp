#pragma once

#include <inlay/assembly/motion.hpp>
#include <inlay/mesh/comm.hpp>

#include "holes/xray.hpp"

namespace inlay::assembly {

/// A closed body that cuts holes. It is held in the frame of its first grid, so a rigid move costs nothing.
struct Component {
  Body body;
  std::vector<int> grids;  ///< Those that have its walls.
  Rigid frame;
  std::optional<Xray> xray;
  double reach = 0;   ///< How far its grids' overset boundaries lie from it at most.
  bool rigid = true;  ///< Whether its grids had one motion when it was made.

  bool has(int grid) const { return std::ranges::count(grids, grid) > 0; }
  bool cuts(int grid) const { return grids.size() > 1 || !has(grid); }
  /// For a point of `grid`. The X-ray answers if it can, and otherwise a ray against the facets.
  bool contains(const Point& point, int grid) const;
};

/// Each wall family of each grid is a piece. Pieces that overlap make one component, and a piece that
/// overlaps none stays with the rest of its grid. The order of `facets`, which are in their grids' frames,
/// does not matter.
std::vector<Component> find_components(int dim, std::vector<Facet> facets, std::span<const Rigid> motions);

/// Puts the components at new `motions`. Returns false if they must be found again, because the grids of one
/// move against each other, or because the walls of two have come to overlap.
bool move_components(std::span<Component> components, std::span<const Rigid> motions);

/// Makes the X-rays that are missing, and adapts them all to the present gaps.
void take_xrays(std::span<Component> components);

/// A place on an overset boundary.
struct RimPoint {
  int grid = 0;
  Point position;
};

/// Sets each component's reach, from this rank's part of the overset boundaries. Collective.
void measure_reaches(const mesh::Comm& comm, std::span<const RimPoint> rims, std::span<Component> components);

/// The hole boundary by dual wall distance. It remembers the nearest facets, so ask in spatial order.
class Offset {
 public:
  explicit Offset(std::span<const Component> components)
      : components_(components), nearest_(components.size()) {}

  /// Whether a point is within `share` of the reach of another component, and nearer to it than to its own.
  bool within(const Point& point, int grid);
  static constexpr double share = 0.5;

 private:
  double distance(int component, const Point& point, double limit);

  std::span<const Component> components_;
  std::vector<int> nearest_;
};

}  // namespace inlay::assembly

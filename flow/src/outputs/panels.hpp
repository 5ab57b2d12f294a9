#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include <inlay/flow/operator.hpp>
#include <inlay/flow/span_loads.hpp>
#include <inlay/flow/wall_lines.hpp>

namespace inlay::flow {

using Corners = std::array<mesh::Point, 4>;

/// A wall face of a 3D grid, with its load.
struct Panel {
  mesh::CellRef cell;
  mesh::Face face;
  Corners corners;  ///< In order round it.
  mesh::Point normal;
  double cp = 0, cf = 0;
  double cl = 0, cd = 0, cd_friction = 0;  ///< Its parts of the coefficients.
  bool counts = true;                      ///< False where another grid's faces stand in for it.
  /// From its centre to that of the wall that it stands for, which takes in a zipper's triangles.
  mesh::Point shift;

  mesh::Point centre() const { return (corners[0] + corners[1] + corners[2] + corners[3]) / 4; }
};

/// The least and the largest coordinate along an axis.
struct Extent {
  double lo = HUGE_VAL, hi = -HUGE_VAL;

  void add(double value) { lo = std::min(lo, value), hi = std::max(hi, value); }
  double size() const { return hi > lo ? hi - lo : 0; }
};

Corners corners_of(const mesh::Grid& grid, const mesh::BoundaryFace& face);
Extent extent_of(const Corners& corners, int axis);

/// Where the plane on which the coordinate `axis` is `position` cuts the panel, if it does.
std::optional<Edge> cut(const Panel& panel, int axis, double position);

/// The faces of the walls that `force_walls` chooses, from all ranks, by cell. The operator must hold the
/// residual of its state. Collective.
std::vector<Panel> gather_panels(const Operator& equations);

/// Strips about as wide as the panels, whose loads add up to theirs. They fill `wall`, the panels' extent
/// along `axis`, in rising order.
std::vector<Strip> strips_of(std::span<const Panel> panels, int axis, const Extent& wall);

/// The cut at `position`. Its `eta` is left to the caller.
Station station_at(std::span<const Panel> panels, int axis, double position);

}  // namespace inlay::flow

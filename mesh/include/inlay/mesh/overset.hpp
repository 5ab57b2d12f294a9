#pragma once

#include <cstdint>
#include <vector>

#include <inlay/mesh/field.hpp>

namespace inlay::mesh {

/// What assembly makes of a cell. The values are those written as iblank.
enum class Status : std::int8_t {
  compute = 1,
  blanked = 0,
  interpolated = -1,
  flooded = -2,
  flood_seed = -3,
  cut = -4,
  orphan = -5
};

/// A cell that takes its state from the corners of one cell of another block's dual grid.
struct Receiver {
  CellRef cell;
  /// The dual cell's lowest corner. An index of -1, or the block's last, means that the dual cell
  /// reaches across a connection.
  CellRef base;
  /// The position in the dual cell, each from 0 to 1. Between the last centres and a boundary it lies
  /// outside that range, so that linear fields stay exact.
  Point fraction;
  std::array<CellRef, 8> donors;  ///< Compute cells, in `corner` order; the first 2^dim count.
  std::array<double, 8> weights{};
  Point offset;  ///< From the cell's centre to the point interpolated. Zero but close to overlapping walls.
};

/// The part that one wall face of a compute cell plays where walls overlap, in place of its own geometry.
/// Uniform pressure p on it gives the force p * area and the moment p * moment about the origin.
struct WallShare {
  CellRef cell;
  Face face;
  Point area;  ///< Points out of the fluid. Zero for a face that other faces stand in for.
  Point moment;
  double wetted = 0;
};

/// A piece of a zipper, between wall nodes, on which the pressure of one wall face acts.
struct WallStitch {
  CellRef cell;
  Face face;
  /// Of a triangle. In 2D it is half of the gap from the first to the second: the half that ends at the
  /// third.
  std::array<Point, 3> corners;

  /// Points into the fluid, unless the piece folds back to undo an overlap.
  Point area(int dim) const {
    const auto& [a, b, c] = corners;
    return dim == 2 ? cross({0, 0, 0.5}, b - a) : 0.5 * cross(b - a, c - a);
  }
  Point centre(int dim) const {
    const auto& [a, b, c] = corners;
    return dim == 2 ? (a + b + 2 * c) / 4 : (a + b + c) / 3;
  }
};

/// The way from the centre of a wall face to the same wall in another cluster of connected blocks.
struct WallGap {
  /// The correction of receivers ends this many gaps above the wall.
  static constexpr double reach = 10;

  /// The part of a gap by which a point at that `height` above the wall is moved.
  static Point faded(const Point& across, double height) {
    const double share = height / (reach * norm(across));
    return share < 1 ? (1 - share * share * share) * across : Point{};
  }

  /// How the far end was found: on the grid line through the centre, in a dual cell beside the other wall.
  struct Foot {
    std::array<CellRef, 8> corners;
    Point fraction;  ///< Of the centre, in that dual cell.
    Face side;       ///< Of the dual cell, towards the wall.
    CellRef cell,
        above;  ///< The wall lies as far beyond that side, in their spacing, as `wall` does from `cell`.
    Face wall;
  };

  CellRef cell;
  Face face;
  int cluster = 0;
  Point centre, across;
  std::optional<Foot> foot;  ///< None where the way ends on the other's faces instead.
};

/// The part of a compute cell's volume that another block, which computes there too, accounts for.
struct SharedVolume {
  CellRef cell;
  int block = 0;
  double part = 0;
};

/// The result of assembly. Every rank holds the same.
///
/// Under `Coupling::conservative`, receivers, donors and wall shares refer to roots alone, as if there were
/// no patches. A patch cell has its root ancestor's status, and a compute cell under a finer patch is
/// `blanked`.
struct Overset {
  PerCell<Status> status;
  std::vector<Receiver> receivers;     ///< Sorted by cell.
  std::vector<WallShare> wall_shares;  ///< Sorted by cell. Other wall faces of compute cells count whole.
  std::vector<WallStitch> stitches;    ///< Sorted by cell. What the zipper adds to those shares.
  std::vector<WallGap> gaps;           ///< Sorted by cell. What the receivers' offsets come from.
  std::vector<int> clusters;           ///< Of each block that was assembled, if there are gaps.

  std::int64_t count(Status wanted) const {
    std::int64_t total = 0;
    for (const auto& block : status.blocks) total += std::ranges::count(block, wanted);
    return total;
  }
};

/// The assembly of a grid whose roots do not overlap: the finest cell at each place computes.
Overset nested_overset(const Grid& grid);

/// Extends an assembly of the roots of `grid` to its conservative patches.
Overset nested_overset(const Grid& grid, Overset roots);

}  // namespace inlay::mesh

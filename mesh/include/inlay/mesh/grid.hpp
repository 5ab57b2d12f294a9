#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include <inlay/mesh/box.hpp>
#include <inlay/mesh/file_node.hpp>
#include <inlay/mesh/period.hpp>
#include <inlay/mesh/point.hpp>

namespace inlay::mesh {

class Territory;

/// A `wall` slips in inviscid flow and sticks in viscous flow. A `slip_wall` always slips.
enum class BoundaryKind { wall, slip_wall, farfield, symmetry, inflow, outflow, extrapolate, overset };

constexpr bool is_wall(BoundaryKind kind) {
  return kind == BoundaryKind::wall || kind == BoundaryKind::slip_wall;
}

/// What a condition prescribes in place of the free stream, in pascals and kelvins.
struct BoundaryData {
  std::optional<double> pressure;                           ///< At an outflow.
  std::optional<double> total_pressure, total_temperature;  ///< At an inflow.
  std::optional<Point> direction;                           ///< At an inflow. Of unit length.
  std::optional<double> temperature;                        ///< Of a no-slip wall, which is else adiabatic.

  bool feeds() const { return total_pressure || total_temperature || direction; }
};

/// A condition on part of a block's face.
struct Boundary {
  Face face;
  Box cells;  ///< The block's own cells that touch it: one layer thick.
  BoundaryKind kind = BoundaryKind::wall;
  std::string name, family;
  std::string file_type;  ///< The type in the file it came from, if any, so that it is written back alike.
  BoundaryData data;
  FileNodes kept;  ///< Its data sets as the file had them. If there are none, `data` is written.
};

/// A one-to-one connection on part of a block's face. Both sides list it.
struct Connection {
  Face face;
  Box cells;            ///< The block's own cells that touch it: one layer thick.
  int donor = 0;        ///< The block on the other side, which may be this one.
  Transform transform;  ///< Takes the cells just beyond the face to the donor's own cells.
  std::string name;
  FileNodes kept;  ///< Its properties as the file had them. If there are none, `period` is written.
  std::optional<Period> period;  ///< If it is periodic: takes this side's nodes to the donor's.
};

/// Where a refinement block lies: it fills `box`, in its root's index space refined `level` times.
/// Boxes cover whole parent cells, and those of one level are disjoint.
///
/// A patch halves its parents along the axes that have no `lag`. An axis that is left out once stays out at
/// all deeper levels, so a cell's level and lag tell all its ancestors.
struct Patch {
  int root = 0;
  int level = 1;  ///< Of the deepest axis.
  Box box;
  Index lag;  ///< By how many levels each axis falls short of that. A cell spans 2^lag indices of `box`.

  constexpr Index levels(int dim) const { return axis_levels(dim, level, lag); }
  constexpr Axes halved_axes(int dim) const { return all_axes(dim) & ~axes_above(lag, {}); }
  /// Its cells, in the root's index space with each axis refined to its own level.
  constexpr Box cells() const { return coarsened_by(box, lag); }
  /// The cells that it halves.
  constexpr Patch parents(int dim) const {
    return {root, level - 1, coarsened(box, dim), lag - corner(axes_above(lag, {}))};
  }

  /// A structured binding takes the root, the level and the box.
  template <std::size_t N>
  constexpr auto& get() {
    return std::get<N>(std::tie(root, level, box));
  }
  template <std::size_t N>
  constexpr const auto& get() const {
    return std::get<N>(std::tie(root, level, box));
  }
};

/// What the file called one of the two planes that bound a 2D block's span.
struct SpanSide {
  std::string name, family, file_type;
};

/// How a block's indices lay in its file. Patches take their root's form.
struct BlockForm {
  Index axis{0, 1, 2};                 ///< The file's index direction for each of ours.
  std::array<bool, 3> reversed{};      ///< Whether ours runs against the file's.
  std::array<SpanSide, 2> span_sides;  ///< In the order of `GridForm::span`.
  FileNodes kept;                      ///< What the file says of the zone, such as its rotation.
  FileNodes units;                     ///< Of the coordinates.
  FileNodes joints;                    ///< Connections that are neither one-to-one nor overset.
};

/// A right-handed structured block.
struct Block {
  std::string name;
  Box cells;                  ///< Starts at zero. One cell thick along the third axis in 2D.
  Box nodes;                  ///< `nodes_of(cells, dim)`; in a rank's own working grids, a part of that.
  std::vector<Point> points;  ///< One for each node.
  std::vector<Boundary> boundaries;
  std::vector<Connection> connections;
  std::vector<Boundary>
      unknown;  ///< Conditions in the file whose kind is not known, kept to be written back.
  std::optional<Patch> patch;
  BlockForm form;
  /// Only in a distributed grid: pieces of this block with the nodes at its walls and symmetry planes.
  std::shared_ptr<const std::vector<Block>> skin;

  Block() = default;
  Block(std::string block_name, Index cell_counts, int dim)
      : name(std::move(block_name)),
        cells{{}, {cell_counts[0], cell_counts[1], dim == 3 ? cell_counts[2] : 1}},
        nodes(nodes_of(cells, dim)),
        points(nodes.size()) {}

  Point& point(const Index& node) {
    INLAY_ASSERT(nodes.contains(node));
    return points[nodes.offset(node)];
  }
  const Point& point(const Index& node) const {
    INLAY_ASSERT(nodes.contains(node));
    return points[nodes.offset(node)];
  }
};

/// What a file says beside its zones.
struct FileFacts {
  FileNodes kept;                           ///< Of the base, such as its units and its reference state.
  std::map<std::string, double> reference;  ///< The reference state's numbers, in SI where they have units.
  std::vector<std::string> warnings;        ///< Of what bears on the flow, and is not used.
  std::vector<std::string> unsupported;     ///< What keeps the flow from being solved.
};

/// How a 2D grid lay in its file's space. Ours is always in the x-y plane.
struct GridForm {
  int file_dim = 3;                    ///< Index dimension of the file.
  int span_axis = 2;                   ///< The file's coordinate that is normal to the plane.
  std::vector<double> span{0.0, 1.0};  ///< That coordinate on each node plane: one or two values.
  FileFacts facts;                     ///< In 3D too.
};

/// How patches exchange flow with their parents.
enum class Coupling {
  conservative,  ///< Matched fluxes and quadratic ghosts, by index arithmetic.
  interpolated   ///< As any overset blocks do: through fringes and donors.
};

/// Roots come first, then patches by rising level. Every rank holds the same grid, unless it has a
/// `territory`.
struct Grid {
  int dim = 3;
  std::vector<Block> blocks;
  Coupling coupling = Coupling::conservative;
  GridForm form;
  std::string source;  ///< The file it came from, for messages.
  /// Set in the program's own runs, whose ranks hold only windows of the nodes and of the fields.
  std::shared_ptr<const Territory> territory;

  std::int64_t cell_count() const {
    std::int64_t count = 0;
    for (const Block& block : blocks) count += block.cells.size();
    return count;
  }
  int root_count() const {
    return int(std::ranges::count_if(blocks, [](const Block& block) { return !block.patch; }));
  }
  int level_count() const {
    int finest = 0;
    for (const Block& block : blocks) finest = std::max(finest, block.patch ? block.patch->level : 0);
    return finest + 1;
  }
  /// The place of any block in the hierarchy. A root is at level zero.
  Patch place(int block) const { return blocks[block].patch.value_or(Patch{block, 0, blocks[block].cells}); }
};

/// Whether any block has a boundary of that kind.
inline bool has_kind(const Grid& grid, BoundaryKind kind) {
  return std::ranges::any_of(grid.blocks, [&](const Block& block) {
    return std::ranges::count(block.boundaries, kind, &Boundary::kind) > 0;
  });
}

/// A stored cell, in its block's own indices.
struct CellRef {
  int block = 0;
  Index at;
  constexpr auto operator<=>(const CellRef&) const = default;
};

}  // namespace inlay::mesh

template <>
struct std::tuple_size<inlay::mesh::Patch> : std::integral_constant<std::size_t, 3> {};
template <std::size_t N>
struct std::tuple_element<N, inlay::mesh::Patch>
    : std::tuple_element<N, std::tuple<int, int, inlay::mesh::Box>> {};

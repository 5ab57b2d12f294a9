#pragma once

#include <vector>

#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::adapt {

/// A wall node's motion fades out over this many lengths of the parent edge that it halves.
inline constexpr double reach_in_edges = 2;

/// A wall range of a root.
struct Wall {
  int root = 0;
  mesh::Face face;
  mesh::Box cells, nodes;
};

/// The part in one root of the grid lines that rise from a wall, as far as the wall's motion reaches.
struct Column {
  int wall = 0;
  mesh::Box nodes;
  int axis = 0;             ///< Along the lines.
  mesh::Transform to_wall;  ///< To the indices of the wall's root.
  mesh::Period from_wall;   ///< Lays the wall under these lines, if they have crossed a periodic connection.
  /// For each layer of `nodes`, the least distance from the wall, in reaches of the first level.
  std::vector<double> clearance;
};

/// Columns go on through connections, and along them, so that blocks agree on the nodes that they share.
class WallColumns {
 public:
  /// Collective if the grid is distributed.
  explicit WallColumns(const mesh::Grid& grid);

  const Wall& wall(int number) const { return walls_[number]; }
  const std::vector<Column>& in_root(int root) const { return columns_[root]; }

  /// The wall node that the line through `node` rises from.
  mesh::Index foot(const Column& column, const mesh::Index& node, int level) const {
    const Wall& wall = walls_[column.wall];
    mesh::Index foot = column.to_wall.node(node, level);
    foot[wall.face.axis] = wall.nodes.lo[wall.face.axis] << level;
    return foot;
  }

  /// The feet of a box of nodes.
  mesh::Box feet(const Column& column, const mesh::Box& nodes, int level) const;

  /// The nodes of the column at `level` that the wall's motion at that level may reach.
  mesh::Box within_reach(const Column& column, int level) const;

 private:
  bool add(const mesh::Territory& holders, const mesh::Grid& grid, int root, Column column);
  std::vector<double> clearances(const mesh::Territory& holders, const mesh::Grid& grid, int root,
                                 const Column& column) const;
  double clearance(const mesh::Grid& grid, int root, const Column& column, const mesh::Box& nodes) const;

  int dim_;
  std::vector<Wall> walls_;
  std::vector<std::vector<Column>> columns_;
};

}  // namespace inlay::adapt

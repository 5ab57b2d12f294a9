#pragma once

#include <tuple>

#include "parts/part_graph.hpp"
#include "stages/directory.hpp"

namespace inlay::assembly {

/// The search structures of a rank's parts, and the directory of all ranks' tiles. Each grid has its own, in
/// its own frame, so rigid motion changes none. A tile is a run of cells along a space-filling curve.
class PartTiles {
 public:
  /// Collective. The graph must outlive it.
  PartTiles(const PartGraph& graph, const std::vector<double>& priorities);
  /// Catches up with new coordinates in the grids that are `deformed`, keeping the trees. Collective.
  void follow(const std::vector<bool>& deformed);

  int grid_count() const { return int(grids_.size()); }
  /// The measure by which points compete: a cell's volume, or the largest at a node, over the priority.
  float size(int point) const { return sizes_[point]; }
  /// What its volumes and areas are multiplied by, for its priority and to break ties.
  double handicap(int grid) const { return grids_[grid].handicap; }
  const Directory& directory() const { return directory_; }
  /// Of a tile of this rank. Each point is in one.
  std::span<const int> cells(const Tile& tile) const;
  std::span<const int> points(const Tile& tile) const;

  struct Hit {
    int cell = 0;
    Within within;
    /// How far outside the cell the point is, in natural coordinates: 0 at a face, and -1 well inside.
    double miss = 0;
    Point centre;  ///< Of the cell.

    /// The least is taken. Centres break ties in the same way on any partition.
    auto order() const { return std::tuple(miss, centre.x, centre.y, centre.z); }
  };
  /// The cell of this rank that holds `point`, or nearly. Walks from the cell `guess`, unless that is
  /// negative.
  std::optional<Hit> find(int grid, const Point& point, int guess) const;

 private:
  struct GridTiles {
    std::vector<int> order;               // This rank's cells, along a space-filling curve.
    std::vector<int> nodes, node_starts;  // Each with the first tile that has it, if points are nodes.
    std::vector<Bounds> leaves;
    std::vector<std::array<std::uint8_t, 6>> spans;  // Each cell's bounds, in 255ths of its leaf's.
    BoundsTree tree;
    double handicap = 1;
  };
  void sort_cells(int grid);
  void sort_nodes(int grid);
  void measure(int grid);
  void add_tiles(int grid, std::vector<Tile>& tiles) const;
  static Hit hit_in(int cell, const Element& element, const Point& point);
  /// The first of the cells that meet at the face which holds `point`, if all of them are in one part.
  std::optional<Hit> settle_tie(Hit best, const CellNodes& nodes, const Point& point) const;
  std::optional<Hit> walk(const Point& point, int cell) const;

  const PartGraph* graph_;
  std::vector<GridTiles> grids_;
  Directory directory_;
  std::vector<float> sizes_;
};

}  // namespace inlay::assembly

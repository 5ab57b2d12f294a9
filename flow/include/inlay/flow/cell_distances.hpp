#pragma once

#include <inlay/flow/settings.hpp>
#include <inlay/mesh/grid.hpp>

namespace inlay::flow {

/// The wall distances of a grid's cells. A node is measured when it is first needed, and only then, so
/// operators on one grid should share one of these. The grid must outlive it.
class CellDistances {
 public:
  CellDistances(const mesh::Grid& grid, const Settings& settings)
      : grid_(grid), distance_(settings.wall_distance), nodes_(grid.blocks.size()) {}
  /// For a grid whose blocks keep some of the nodes of those that `finer` measures, which must outlive this.
  /// Each block has `fewer` levels along each axis.
  CellDistances(CellDistances& finer, std::vector<mesh::Index> fewer)
      : grid_(finer.grid_), finer_(&finer), fewer_(std::move(fewer)) {}

  /// The mean of the nodes' distances. The cell's centre would not do: it lies under the chord, which on a
  /// curved wall can be further inside than the cell is high.
  double operator()(const mesh::CellRef& cell);

 private:
  double at_node(int block, const mesh::Index& node);

  const mesh::Grid& grid_;
  std::function<double(const mesh::Point&)> distance_;
  std::vector<std::vector<double>> nodes_;  // For each block that was touched; negative if not yet measured.
  CellDistances* finer_ = nullptr;
  std::vector<mesh::Index> fewer_;
};

}  // namespace inlay::flow

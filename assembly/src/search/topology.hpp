#pragma once

#include <optional>
#include <vector>

#include <inlay/mesh/hierarchy.hpp>

#include "iblank.hpp"

namespace inlay::assembly {

using mesh::Box;
using mesh::CellRef;
using mesh::Face;
using mesh::Index;
using mesh::Transform;

constexpr Face face_numbered(int n) { return {n / 2, n % 2 == 1}; }
constexpr int number_of(Face face) { return 2 * face.axis + (face.high ? 1 : 0); }
constexpr Face opposite(Face face) { return {face.axis, !face.high}; }

/// Blocks that are joined by one-to-one connections. They do not overlap each other.
struct Cluster {
  std::vector<int> blocks;
  int family = 0;  ///< The cluster that its patches refine, or itself.
  int level = 0;
};

/// Numbers the cells that take part in assembly, and finds their neighbours. Conservative patches take no
/// part. The grid must outlive it.
class Topology {
 public:
  explicit Topology(const mesh::Grid& grid);

  const mesh::Grid& grid() const { return links_.grid(); }
  int dim() const { return grid().dim; }
  int block_count() const { return int(cluster_of_.size()); }
  const mesh::Block& block(int b) const { return grid().blocks[b]; }
  CellId cell_count() const { return starts_.back(); }
  CellId first_cell(int block) const { return starts_[block]; }
  CellId id(const CellRef& cell) const {
    return starts_[cell.block] + CellId(block(cell.block).cells.offset(cell.at));
  }
  CellRef cell(CellId id) const;

  const std::vector<Cluster>& clusters() const { return clusters_; }
  int cluster_of(int block) const { return cluster_of_[block]; }
  bool related(int cluster, int other) const { return clusters_[cluster].family == clusters_[other].family; }

  /// The stored cell that an index just outside its block stands for. `turn` receives the change of indices.
  std::optional<CellRef> resolve(const CellRef& cell, Transform* turn = nullptr) const;
  /// The neighbour beyond `face`, or nothing at a boundary.
  std::optional<CellRef> step(const CellRef& cell, Face face, Transform* turn = nullptr) const {
    return resolve({cell.block, shifted(cell.at, face.axis, face.sign())}, turn);
  }
  const mesh::Boundary* boundary(const CellRef& cell, Face face) const {
    return links_.boundary({cell.block, 0, cell.at}, face);
  }

  /// Two cells along each index direction, and the diagonal neighbours in each index plane.
  Stencil stencil(CellId id) const;

 private:
  void find_clusters();

  mesh::Hierarchy links_;
  std::vector<CellId> starts_;
  std::vector<int> cluster_of_;
  std::vector<Cluster> clusters_;
};

}  // namespace inlay::assembly

#pragma once

#include <optional>
#include <vector>

#include <inlay/mesh/hierarchy.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/fetch.hpp>

#include "stages/iblank.hpp"

namespace inlay::assembly {

using mesh::Box;
using mesh::CellRef;
using mesh::Face;
using mesh::Index;
using mesh::Point;
using mesh::Transform;

/// A cell's number among those that this rank holds.
using CellId = int;

constexpr Face face_numbered(int n) { return {n / 2, n % 2 == 1}; }
constexpr int number_of(Face face) { return 2 * face.axis + (face.high ? 1 : 0); }
constexpr Face opposite(Face face) { return {face.axis, !face.high}; }

/// Whether the block has the nodes of these cells.
inline bool has_nodes(const mesh::Block& block, int dim, const Box& cells) {
  return hull(block.nodes, nodes_of(cells, dim)) == block.nodes;
}

inline mesh::Bounds bounds_of(const mesh::Block& block, int dim, const Box& cells) {
  mesh::Bounds bounds;
  const Box nodes = nodes_of(cells, dim);
  for (const Index row : layer(nodes, {0, false})) {
    for (const Point& node : std::span(&block.point(row), nodes.extent(0))) bounds.add(node);
  }
  return bounds;
}

/// Blocks that are joined by one-to-one connections. They do not overlap each other, and are one grid to the
/// stages.
struct Cluster {
  std::vector<int> blocks;
  int family = 0;  ///< The cluster that its patches refine, or itself.
  int level = 0;
};

/// Numbers this rank's cells, then the ghosts that their stencils reach, and finds their neighbours.
/// Conservative patches take no part. With interpolated ones, all other cells are ghosts.
class Topology {
 public:
  /// The territory gives a rank at most one tile of a block. The grid must have their nodes, and outlive it;
  /// those of the ghosts are fetched if it lacks them. Collective.
  Topology(mesh::Territory territory, const mesh::Grid& grid);
  /// This rank alone.
  explicit Topology(const mesh::Grid& grid) : Topology(mesh::Territory(grid), grid) {}
  Topology(const Topology&) = delete;
  Topology& operator=(const Topology&) = delete;

  const mesh::Territory& territory() const { return territory_; }
  const mesh::Comm& comm() const { return territory_.comm(); }
  const mesh::Grid& grid() const { return links_.grid(); }
  int dim() const { return grid().dim; }
  int block_count() const { return int(cluster_of_.size()); }
  bool has_patches() const { return block_count() > 0 && block(block_count() - 1).patch; }
  /// For all but its nodes.
  const mesh::Block& block(int b) const { return grid().blocks[b]; }

  const std::vector<Cluster>& clusters() const { return clusters_; }
  std::vector<int> families() const;
  int cluster_of(int block) const { return cluster_of_[block]; }
  int family_of(int block) const { return clusters_[cluster_of_[block]].family; }

  /// A box of cells with consecutive numbers.
  struct Held {
    int block = 0;
    Box cells;
    CellId first = 0;
    const mesh::Block* nodes = nullptr;

    CellId id(const Index& at) const { return first + CellId(cells.offset(at)); }
  };
  /// This rank's tile of the block. It may be empty.
  const Held& own(int block) const { return own_[block]; }
  /// Null for a cell that is neither own nor a ghost.
  const Held* holding(const CellRef& cell) const {
    return own_[cell.block].cells.contains(cell.at) ? &own_[cell.block] : holding_ghost(cell);
  }
  CellId own_count() const { return own_count_; }
  CellId cell_count() const { return starts_.back(); }
  /// Of cells that are held.
  CellId id(const CellRef& cell) const { return holding(cell)->id(cell.at); }
  CellRef cell(CellId id) const;
  const mesh::Block& nodes(const CellRef& cell) const { return *holding(cell)->nodes; }
  Point centre(const CellRef& cell) const { return cell_centre(nodes(cell), dim(), cell.at); }

  /// The stored cell that an index just outside its block stands for. `turn` receives the change of indices.
  std::optional<CellRef> resolve(const CellRef& cell, Transform* turn = nullptr) const {
    if (turn != nullptr) *turn = {};
    return block(cell.block).cells.contains(cell.at) ? cell : resolve_outside(cell, turn);
  }
  /// The same, for those who need its position: a periodic connection counts as a boundary.
  std::optional<CellRef> resolve_in_place(const CellRef& cell, Transform* turn = nullptr) const {
    return periodic_ && !links_.resolve_in_place({cell.block, 0, cell.at}) ? std::nullopt
                                                                           : resolve(cell, turn);
  }
  /// The neighbour beyond `face`, or nothing at a boundary.
  std::optional<CellRef> step(const CellRef& cell, Face face, Transform* turn = nullptr) const {
    return resolve({cell.block, shifted(cell.at, face.axis, face.sign())}, turn);
  }

  /// The cells that a residual reads: two along each index direction, and the diagonal neighbours in each
  /// index plane. The relation is symmetric, and a cell may be listed twice.
  struct Stencil {
    std::array<CellId, 36> cells;
    int count = 0;

    void add(CellId cell) { cells[count++] = cell; }
    const CellId* begin() const { return cells.data(); }
    const CellId* end() const { return cells.data() + count; }
  };
  /// Of an own cell.
  Stencil stencil(const CellRef& home) const;

  /// Overwrites the ghosts' statuses with their owners'. Collective, as are the next three.
  void refresh(Iblank& iblank) const;
  mesh::PerCell<Status> field_of(const Iblank& iblank, const mesh::Window& window) const;
  /// `field` must hold the own cells.
  Iblank iblank_of(const mesh::PerCell<Status>& field) const;
  /// Hands each note whose `cell(note)` is a ghost to that cell's owner, which gives it its own number.
  template <class Note, class Cell = std::identity>
  std::vector<Note> to_owners(std::vector<Note> notes, Cell cell = {}) const;

 private:
  void find_clusters();
  void add_ghosts(int block, const Box& cells);
  void number_cells();
  const Held* holding_ghost(const CellRef& cell) const;
  std::optional<CellRef> resolve_outside(const CellRef& cell, Transform* turn) const;
  void fetch(const Iblank& iblank, std::span<const mesh::BlockBox> wanted,
             const std::function<Status*(int)>& target) const;

  mesh::Territory territory_;
  mesh::Hierarchy links_;
  bool periodic_;
  std::vector<int> cluster_of_;
  std::vector<Cluster> clusters_;
  std::vector<Held> own_;                  // By block.
  std::vector<std::vector<Held>> ghosts_;  // By block.
  std::vector<const Held*> boxes_;         // In the order of their numbers,
  std::vector<CellId> starts_{0};          // which start here.
  CellId own_count_ = 0;
  std::vector<mesh::Block> fetched_;
};

template <class Note, class Cell>
std::vector<Note> Topology::to_owners(std::vector<Note> notes, Cell cell) const {
  struct Letter {
    CellRef address;
    Note note;
  };
  std::vector<std::vector<Letter>> letters(comm().size());
  std::erase_if(notes, [&](const Note& note) {
    if (std::invoke(cell, note) < own_count_) return false;
    const CellRef address = this->cell(std::invoke(cell, note));
    letters[territory_.owner(address)].push_back({address, note});
    return true;
  });
  for (const auto& some : comm().all_to_all(std::move(letters))) {
    for (const Letter& letter : some) std::invoke(cell, notes.emplace_back(letter.note)) = id(letter.address);
  }
  return notes;
}

}  // namespace inlay::assembly

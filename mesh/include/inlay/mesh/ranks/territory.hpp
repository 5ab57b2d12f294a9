#pragma once

#include <functional>
#include <span>
#include <vector>

#include <inlay/mesh/bounds.hpp>
#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/field.hpp>

namespace inlay::mesh {

/// A box of one block's cells.
struct BlockBox {
  int block = 0;
  Box cells;
};

/// A box of one block's cells, and the rank that owns their nodes, statuses and values.
struct Tile {
  int block = 0;
  Box cells;
  int rank = 0;
};

/// For each block, the box of cells that one rank keeps. It is empty where the rank keeps none.
using Window = std::vector<Box>;

Window whole_window(const Grid& grid);

/// A field on the cells of `window` alone.
template <class T>
PerCell<T> field_on(const Window& window, int components = 1, T value = T{}) {
  PerCell<T> field;
  field.components = components;
  field.boxes = window;
  for (const Box& cells : window) field.blocks.emplace_back(cells.size() * components, value);
  return field;
}

/// A block with all that `block` has, but for its nodes.
Block outline_of(const Block& block);

/// Which rank owns each cell of a grid. Every rank knows all the tiles, and holds the data of its own.
class Territory {
 public:
  /// `tiles` cover each root once. A patch that has none goes with the root cells under it. This rank keeps
  /// the least window that holds its tiles. Not collective, and reads no node.
  Territory(const Comm& comm, const Grid& grid, std::vector<Tile> tiles);

  /// This rank alone, with the whole grid.
  explicit Territory(const Grid& grid);

  /// Equal numbers of stored cells on the ranks, with at most one tile of a block on each. Large blocks are
  /// shared, so that the work in one place is too. Cuts lie at multiples of `grain`. Reads no node.
  static Territory by_cells(const Comm& comm, const Grid& grid);
  static constexpr int grain = 8;

  const Comm& comm() const { return comm_; }
  /// This rank's tiles, by block.
  const std::vector<Tile>& own() const { return own_; }
  /// Those of them that are in roots.
  std::vector<BlockBox> own_roots() const;
  /// Calls `visit(cell)` for each of their cells.
  template <class Visit>
  void for_each_own(Visit&& visit) const {
    for (const Tile& tile : own_) {
      for (const Index at : tile.cells) visit(CellRef{tile.block, at});
    }
  }
  /// The sum of all components of `field` over all ranks' cells. Collective.
  double total_of(const Field& field) const;

  int owner(const CellRef& cell) const;
  /// Visits the part of each tile that lies in `box`.
  void for_each_tile(const BlockBox& box, const std::function<void(const Tile&)>& visit) const;

  /// This rank's cells, and those of which it keeps copies.
  const Window& window() const { return window_; }
  /// Keeps copies of these cells too.
  void widen(const Window& window);

  /// The same division for a grid with other patches, whose roots may be halved `levels` times.
  Territory carried_to(const Grid& grid, int levels = 0) const;
  /// The tiles of all ranks in the roots.
  std::vector<Tile> root_tiles() const;

 private:
  struct BlockTiles {
    std::vector<Tile> tiles;
    BoundsTree tree;  // Over their indices, if they are many.
  };
  template <class Visit>
  void search(const BlockBox& box, Visit&& visit) const;

  Comm comm_;
  int root_count_;
  std::vector<BlockTiles> blocks_;
  std::vector<Tile> own_;
  Window window_;
};

}  // namespace inlay::mesh

#pragma once

#include <deque>
#include <vector>

#include <inlay/mesh/composite.hpp>

namespace inlay::mesh {

/// Numbers every state that the fluxes of some compute cells read, and fills those that are not unknowns.
///
/// The cells themselves are the first slots. The others appear as they are asked for: other compute cells
/// ("foreign"), and ghosts, which are linear in earlier slots. A state's components 1 to `dim` are a
/// velocity.
class Slots {
 public:
  struct Foreign {
    int slot = 0;
    CellRef cell;
  };

  /// A ghost that is interpolated from another component.
  struct Fringe {
    int slot = 0;
    LevelCell cell;
  };

  /// A compute cell's part in a slot.
  struct Share {
    int slot = 0;
    int turns = 0;  ///< Of its `Image`.
    double weight = 1;
  };

  Slots(const Composite& composite, const std::vector<CellRef>& cells);

  const Composite& composite() const { return *composite_; }
  int own_count() const { return own_count_; }
  int count() const { return int(representatives_.size()); }
  const std::vector<Foreign>& foreign() const { return foreign_; }
  const std::vector<Fringe>& fringes() const { return fringes_; }

  /// The slot of any cell inside a root.
  int of(const LevelCell& cell);
  /// The slot next to `cell` on that side: a cell, or a ghost beyond a boundary.
  int beyond(const LevelCell& cell, Face face);
  /// The slot that shows another's state after the `turns` of an `Image`.
  int turned(int slot, int turns) { return turns == 0 ? slot : turned_ghost(slot, turns); }
  /// A slot that belongs to no cell, and that `fill` leaves alone.
  int spare() { return add_slot(-1); }
  /// The slot of a stored cell, or -1 if it has none.
  int known(const CellRef& cell) const {
    const auto& pages = stored_[cell.block];
    if (pages.empty()) return -1;
    const std::int64_t offset = composite_->grid().blocks[cell.block].cells.offset(cell.at);
    const int page = pages[offset / page_size];
    return page < 0 ? -1 : pages_[page][offset % page_size];
  }
  /// The slot of a stored cell if it is one of the own cells, else -1.
  int own(const CellRef& cell) const {
    const int slot = known(cell);
    return slot < own_count_ ? slot : -1;
  }
  /// The compute cell that weighs most in a slot, or -1 for a spare.
  Share representative(int slot) const { return {representatives_[slot], representative_turns_[slot]}; }

  /// For each slot, the compute cells that it is interpolated from between levels or components, or is an
  /// image of, in rising order. Other slots have none.
  std::vector<std::vector<Share>> interpolations() const;

  /// Fills the ghosts from the compute cells. `values` holds `width` numbers for each slot.
  void fill(double* values, int width) const;
  /// The transpose of `fill`: adds each ghost's values to its sources.
  void collect(double* values, int width) const;
  /// The same two for the `turned` slots of own cells alone, which take the fluxes that enter those cells
  /// across a periodic connection.
  void fill_turned(double* values, int width) const;
  void collect_turned(double* values, int width) const;

 private:
  static constexpr int page_size = 128;

  struct Source {
    int slot = 0;
    double weight = 0;
  };
  struct Ghost {
    int slot = 0, begin = 0, end = 0;
    int mirror = -1;  // The plane that reflects the sum of the sources, if any.
    int turns = 0;
  };

  int& entry(const CellRef& cell);
  int add_slot(int representative, int turns = 0);
  int add_ghost(const std::vector<Source>& sources, int mirror = -1, int turns = 0);
  int turned_ghost(int slot, int turns);
  int boundary_ghost(const LevelCell& cell, Face face, BoundaryKind kind);
  template <int Width>
  void fill_fixed(double* values) const;
  template <int Width>
  void collect_fixed(double* values) const;

  const Composite* composite_;
  int own_count_;
  // The slots of stored cells, or -1, in pages: a few cells of a large block then cost little. Each block
  // that was touched lists its pages' numbers, or -1.
  std::vector<std::vector<int>> stored_;
  std::deque<std::array<int, page_size>> pages_;
  LevelCellMap<int> unstored_;
  std::array<LevelCellMap<int>, 6> outside_;   // For each side.
  std::map<std::pair<int, int>, int> turned_;  // By the slot and the turns.
  std::vector<int> representatives_;
  std::vector<std::int8_t> representative_turns_;
  std::vector<Foreign> foreign_;
  std::vector<Fringe> fringes_;
  std::vector<Ghost> ghosts_;
  std::vector<Source> sources_;
  std::vector<Point> normals_;  // Of the mirrors.
};

}  // namespace inlay::mesh

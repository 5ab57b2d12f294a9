#pragma once

#include <deque>
#include <utility>

#include <inlay/adapt/grouping.hpp>
#include <inlay/mesh/hierarchy.hpp>

namespace inlay::adapt {

/// What a box of cells holds. Flags count only until they are covered.
struct Tally {
  std::int64_t weight = 0, flags = 0, slack = 0;
  bool covered = false;  ///< Whether any cell is.

  void operator+=(const Tally& other) {
    weight += other.weight;
    flags += other.flags;
    slack += other.slack;
    covered |= other.covered;
  }
};

/// Flags and cover, stored in small tiles because a deep level's index space is vast.
template <int Dim>
class Canvas {
 public:
  /// Returns where a new cell's weight is kept, which turns negative once it is covered. Null for a repeat.
  const int* add(const Flag& flag) {
    Cell& cell = tile_at(coarsened(flag.at, Dim, tile_levels))[offset_in_tile(flag.at)];
    const bool fresh = cell.weight == 0;
    cell = {std::max(cell.weight, flag.weight), std::max(cell.slack, flag.slack)};
    return fresh ? &cell.weight : nullptr;
  }

  void cover(const mesh::Box& box) {
    visit(box, [](Cell& cell) { cell.weight = -1; });
  }

  Tally tally(const mesh::Box& box) {
    Tally sum;
    visit(box, [&](const Cell& cell) {
      sum += {std::max(cell.weight, 0), cell.weight > 0, cell.weight > 0 ? cell.slack : 0, cell.weight < 0};
    });
    return sum;
  }

 private:
  static constexpr int tile_levels = 6 / Dim;

  struct Cell {
    int weight = 0;  // Negative once covered.
    int slack = 0;
  };
  using Tile = std::array<Cell, 64>;
  struct Slot {
    mesh::Index index;
    Tile* tile = nullptr;
  };

  static int offset_in_tile(const mesh::Index& at) {
    constexpr int mask = (1 << tile_levels) - 1;
    return (at[0] & mask) | (at[1] & mask) << tile_levels | (at[2] & mask) << 2 * tile_levels;
  }

  // Seeds come from all over the canvas, so the table is open-addressed to keep it in cache.
  Slot& slot_of(const mesh::Index& index) {
    std::size_t n = (mesh::LevelCell::Hash()({0, 0, index}) * 0x9E3779B97F4A7C15ULL) >> 32;
    for (;; ++n) {
      Slot& slot = slots_[n & (slots_.size() - 1)];
      const mesh::Index& held = slot.index;
      if (slot.tile == nullptr || (held[0] == index[0] && held[1] == index[1] && held[2] == index[2]))
        return slot;
    }
  }

  Tile& tile_at(const mesh::Index& index) {
    if (Tile* known = slot_of(index).tile) return *known;
    if (2 * tiles_.size() >= slots_.size()) {
      for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
        if (slot.tile != nullptr) slot_of(slot.index) = slot;
      }
    }
    slot_of(index) = {index, &tiles_.emplace_back()};
    return tiles_.back();
  }

  template <class Visitor>
  void visit(const mesh::Box& box, Visitor visitor) {
    for (const mesh::Index index : coarsened(box, Dim, tile_levels)) {
      Tile& tile = tile_at(index);
      const mesh::Box part = intersection(refined(single(index), Dim, tile_levels), box);
      for (int k = part.lo[2]; k < part.hi[2]; ++k) {
        for (int j = part.lo[1]; j < part.hi[1]; ++j) {
          for (Cell& cell : std::span(&tile[offset_in_tile({part.lo[0], j, k})], part.extent(0)))
            visitor(cell);
        }
      }
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(16);
  std::deque<Tile> tiles_;
};

}  // namespace inlay::adapt

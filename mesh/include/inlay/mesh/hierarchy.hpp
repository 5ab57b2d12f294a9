#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include <inlay/mesh/grid.hpp>

namespace inlay::mesh {

/// A cell of a root's index space refined `level` times, whether or not a block stores it.
struct LevelCell {
  int root = 0;
  int level = 0;
  Index at;

  constexpr LevelCell moved(int axis, int steps) const { return {root, level, shifted(at, axis, steps)}; }
  constexpr LevelCell parent(int dim) const { return {root, level - 1, coarsened(at, dim)}; }
  constexpr LevelCell child(int dim, int n) const { return {root, level + 1, refined(at, dim) + corner(n)}; }
  constexpr auto operator<=>(const LevelCell&) const = default;

  struct Hash {
    std::size_t operator()(const LevelCell& cell) const noexcept {
      std::uint64_t hash = std::uint64_t(cell.root) * 32 + cell.level;
      for (const int i : cell.at) hash = (hash ^ (hash >> 29)) * 0x9E3779B97F4A7C15ULL + std::uint32_t(i);
      return hash;
    }
  };
};

template <class T>
using LevelCellMap = std::unordered_map<LevelCell, T, LevelCell::Hash>;

/// Index arithmetic over roots, their connections and their patches. The grid must outlive it.
class Hierarchy {
 public:
  /// With `nested` off, every block is a root of its own, as interpolated coupling wants.
  explicit Hierarchy(const Grid& grid, bool nested = true);

  const Grid& grid() const { return *grid_; }
  const Patch& place(int block) const { return places_[block]; }
  LevelCell level_cell(const CellRef& cell) const {
    const Patch& patch = places_[cell.block];
    return {patch.root, patch.level, patch.box.lo + cell.at};
  }

  /// Follows connections until `cell`, which may lie outside its root, is inside one. Returns nothing beyond
  /// a boundary. `turn`, if given, receives the transform between the two index spaces.
  std::optional<LevelCell> resolve(LevelCell cell, Transform* turn = nullptr) const;

  /// The stored cell, if a block holds it. `cell` must be inside its root.
  std::optional<CellRef> find(const LevelCell& cell) const;

  /// The patches that hold any cell of `cells`, in rising order. Its level must be above zero.
  std::vector<int> overlapping(const Patch& cells) const;

  /// The root's condition on that side of `cell`, or null if the side is interior or connected.
  const Boundary* boundary(const LevelCell& cell, Face face) const;

 private:
  const Grid* grid_;
  std::vector<Patch> places_;
  LevelCellMap<std::vector<int>> buckets_;  // The patches that reach into each small cube of cells.
  mutable int last_found_ = 0;              // Searches come in runs of neighbours.
};

}  // namespace inlay::mesh

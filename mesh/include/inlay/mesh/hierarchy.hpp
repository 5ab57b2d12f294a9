#pragma once

#include <functional>
#include <optional>
#include <unordered_map>
#include <vector>

#include <inlay/mesh/grid.hpp>

namespace inlay::mesh {

/// A cell of a root's refined index space, whether or not a block stores it. `level` and `lag` are as a
/// patch's, and `at` counts cells of this size.
struct LevelCell {
  int root = 0;
  int level = 0;
  Index at;
  Index lag;

  /// The cell `at` of the index space in which each axis has its own number of `levels`.
  static constexpr LevelCell with_levels(int dim, int root, const Index& levels, const Index& at) {
    const int deepest = std::max({levels[0], levels[1], levels[2]});
    return {root, deepest, at, axis_levels(dim, deepest, levels)};
  }
  constexpr Index levels(int dim) const { return axis_levels(dim, level, lag); }
  constexpr Index root_cell(int dim) const { return coarsened_by(at, levels(dim)); }
  constexpr Patch as_patch() const { return {root, level, refined_by(single(at), lag), lag}; }

  constexpr LevelCell moved(int axis, int steps) const {
    return {root, level, shifted(at, axis, steps), lag};
  }
  /// The cell twice as long along `axes` that holds this one.
  constexpr LevelCell merged(int dim, Axes axes) const {
    return with_levels(dim, root, levels(dim) - corner(axes), coarsened_by(at, corner(axes)));
  }
  /// One of its `halves(axes)`.
  constexpr LevelCell part(int dim, Axes axes, const Index& offset) const {
    return with_levels(dim, root, levels(dim) + corner(axes), refined_by(at, corner(axes)) + offset);
  }
  /// The cell that a patch halved to make this one.
  constexpr LevelCell parent(int dim) const { return merged(dim, all_axes(dim) & ~axes_above(lag, {})); }
  /// Part number `n`, when it is halved along every axis.
  constexpr LevelCell child(int dim, int n) const {
    return {root, level + 1, refined(at, dim) + corner(n), lag};
  }
  constexpr auto operator<=>(const LevelCell&) const = default;

  /// A structured binding takes the root, the level and the index.
  template <std::size_t N>
  constexpr auto& get() {
    return std::get<N>(std::tie(root, level, at));
  }
  template <std::size_t N>
  constexpr const auto& get() const {
    return std::get<N>(std::tie(root, level, at));
  }

  struct Hash {
    std::size_t operator()(const LevelCell& cell) const noexcept {
      std::uint64_t hash = std::uint64_t(cell.root) * 32 + cell.level;
      for (const int lag : cell.lag) hash = hash * 32 + lag;
      for (const int i : cell.at) hash = (hash ^ (hash >> 29)) * 0x9E3779B97F4A7C15ULL + std::uint32_t(i);
      return hash;
    }
  };
};

template <class T>
using LevelCellMap = std::unordered_map<LevelCell, T, LevelCell::Hash>;

/// How a cell that lies across periodic connections is seen from this side of them.
struct Image {
  std::optional<Period>
      motion;     ///< Takes the cell's nodes to where they are seen. None if nothing was crossed.
  int turns = 0;  ///< Its rotation, as `Hierarchy::turned` counts it.
};

/// Index arithmetic over roots, their connections and their patches. It is quickest among the cells whose
/// nodes the grid holds. The grid must outlive it.
class Hierarchy {
 public:
  /// With `nested` off, every block is a root of its own, as interpolated coupling wants.
  explicit Hierarchy(const Grid& grid, bool nested = true);

  const Grid& grid() const { return *grid_; }
  const Patch& place(int block) const { return places_[block]; }
  LevelCell level_cell(const CellRef& cell) const {
    const Patch& patch = places_[cell.block];
    return {patch.root, patch.level, cells_[cell.block].lo + cell.at, patch.lag};
  }
  /// Whether any patch leaves out an axis.
  bool has_lags() const { return has_lags_; }

  /// Follows connections until `cell`, which may lie outside its root, is inside one. Returns nothing beyond
  /// a boundary. `turn`, if given, receives the transform between the two index spaces. The periodic
  /// connections on the way are added to `image`.
  std::optional<LevelCell> resolve(LevelCell cell, Transform* turn = nullptr, Image* image = nullptr) const;
  /// The same, for those who need the cell's position: a periodic connection counts as a boundary.
  std::optional<LevelCell> resolve_in_place(const LevelCell& cell, Transform* turn = nullptr) const;

  /// A vector, after so many `turns` by the angle of a periodic sector.
  Point turned(const Point& vector, int turns) const {
    return turns == 0 ? vector : rotated(vector, turns * sector_);
  }
  /// The same for the velocity of a state, or the momentum of a residual or an adjoint: components 1 to
  /// `dim`.
  void turn_state(double* state, int turns) const;

  /// The stored cell, if a block holds it. `cell` must be inside its root.
  std::optional<CellRef> find(const LevelCell& cell) const;

  /// The axes along which a patch halves the cell. A cell that none halves is a leaf.
  Axes split_of(const CellRef& cell) const {
    const int patch = patch_over(cell);
    return patch < 0 ? 0 : places_[patch].halved_axes(grid_->dim);
  }

  /// How any cell lies among the stored ones.
  struct Holding {
    CellRef holder;    ///< The smallest stored cell that holds all of it.
    Axes finer = 0;    ///< Along which it is shorter than the holder.
    Axes divided = 0;  ///< Along which the holder's children cut it. None if the holder is a leaf.
  };
  Holding holding(const LevelCell& cell) const;

  /// The leaf at one corner of any cell. `corner` has zeros and ones.
  CellRef leaf_at(const LevelCell& cell, const Index& corner) const;

  /// Visits each leaf that overlaps `cell`, or only those that touch one `side` of it.
  void for_each_leaf(const LevelCell& cell, std::optional<Face> side,
                     const std::function<void(const CellRef&)>& visit) const;

  /// Whether a leaf that overlaps `cell` is finer than it along one axis, and coarser along another.
  bool is_crossed(const LevelCell& cell) const;

  /// The patches of the same level and lag that hold any of `cells`, in rising order. The level must be above
  /// zero.
  std::vector<int> overlapping(const Patch& cells) const;

  /// The root's condition on that side of `cell`, or null if the side is interior or connected.
  const Boundary* boundary(const LevelCell& cell, Face face) const;

 private:
  /// The patches that lie on a block.
  struct Cover {
    bool any = false;
    Box listed;
    std::vector<int> patches;  // The one over each of those cells, or -1.
  };
  int patch_over(const CellRef& cell) const {
    const Cover& cover = covers_[cell.block];
    if (!cover.any) return -1;
    return cover.listed.contains(cell.at) ? cover.patches[cover.listed.offset(cell.at)] : find_over(cell);
  }
  int find_over(const CellRef& cell) const;
  void note_parents(int patch);

  const Grid* grid_;
  std::vector<Patch> places_;
  std::vector<Box> cells_;  // Of each place.
  std::vector<Cover> covers_;
  bool has_lags_ = false;
  Point sector_;                            // The rotation of one turn.
  LevelCellMap<std::vector<int>> buckets_;  // The patches that reach into each small cube of cells.
  mutable int last_found_ = 0;              // Searches come in runs of neighbours.
};

}  // namespace inlay::mesh

template <>
struct std::tuple_size<inlay::mesh::LevelCell> : std::integral_constant<std::size_t, 3> {};
template <std::size_t N>
struct std::tuple_element<N, inlay::mesh::LevelCell>
    : std::tuple_element<N, std::tuple<int, int, inlay::mesh::Index>> {};

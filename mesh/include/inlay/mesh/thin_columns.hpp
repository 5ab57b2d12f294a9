#pragma once

#include <functional>
#include <vector>

#include <inlay/mesh/hierarchy.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::mesh {

/// The stacks of thin cells, such as the wall-normal lines of a boundary layer and its wake. A thin cell is
/// bound far more tightly to the two on its flat sides than to the others, so neither a patch nor a rank
/// should end there. A cell has its root cell's shape, but for its lag. The hierarchy must outlive this.
class ThinColumns {
 public:
  /// A cell is thin if its other edges are this many times as long as its shortest.
  static constexpr double least_aspect = 3;

  struct Member {
    CellRef cell;
    Index axis;  ///< Its own axis for each of the first member's.
  };

  /// Cells are thin only over those of `roots`, or of the hierarchy's own, whose nodes are held.
  ThinColumns(const Hierarchy& hierarchy, std::span<const Block> roots);
  explicit ThinColumns(const Hierarchy& hierarchy);
  ThinColumns(const Hierarchy& hierarchy, std::function<int(const LevelCell&)> thin_axis)
      : hierarchy_(hierarchy), thin_axis_(std::move(thin_axis)) {}

  /// The cells of the same level that are stacked with `cell`, across connections too: itself first, and
  /// alone if it is not thin.
  std::vector<LevelCell> column_of(const LevelCell& cell) const;
  /// Visits the leaves that each column has in `window`, once. Those of one column have equal flat sides.
  /// Cells that are not thin are left out.
  void for_each(const Window& window, const std::function<void(const std::vector<Member>&)>& visit) const;

  /// The axis along which the cell is thin, or -1.
  int thin_axis(const LevelCell& cell) const { return thin_axis_(cell); }

 private:
  template <class Step>
  std::vector<std::pair<LevelCell, Index>> walk(const LevelCell& cell, const Step& step) const;

  const Hierarchy& hierarchy_;
  std::function<int(const LevelCell&)> thin_axis_;
};

}  // namespace inlay::mesh

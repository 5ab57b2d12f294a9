#pragma once

#include <optional>
#include <vector>

#include "nodes/nested_nodes.hpp"

namespace inlay::adapt {

/// A grid halved along every axis, as by `refine_uniformly`, of which only a window has nodes. The whole
/// would take 192 bytes for each coarse cell in 3D. Cells may fold. The arguments must outlive it.
class FineGrid {
 public:
  /// It holds no nodes at first, unless its patches are interpolated: their warps need all.
  FineGrid(const mesh::Grid& coarse, const geometry::Surface* surface);
  FineGrid(const FineGrid&) = delete;
  FineGrid& operator=(const FineGrid&) = delete;

  /// Each block has all its `cells`, but `nodes` is only the box that is held.
  const mesh::Grid& grid() const& { return fine_; }
  mesh::Grid grid() && { return std::move(fine_); }

  /// Sees to it that the children of `window`, a box of each coarse block, have their nodes. Returns whether
  /// that changed which are held.
  bool hold(std::vector<mesh::Box> window);

  /// The coarse cells that have a folded child among those held.
  std::vector<mesh::CellRef> folding() const;

 private:
  void warp_midpoints(const geometry::Surface* surface);

  mesh::Hierarchy coarse_;
  mesh::Grid fine_;
  std::optional<NestedNodes> nodes_;
  std::vector<mesh::Box> window_;
};

}  // namespace inlay::adapt

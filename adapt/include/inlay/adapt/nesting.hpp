#pragma once

#include <span>
#include <vector>

#include <inlay/adapt/flagging.hpp>
#include <inlay/adapt/grouping.hpp>
#include <inlay/adapt/refinement.hpp>
#include <inlay/adapt/symmetry.hpp>
#include <inlay/mesh/connected_boxes.hpp>
#include <inlay/mesh/thin_columns.hpp>

namespace inlay::adapt {

/// Sorts by level, then by place.
void sort_patches(std::vector<mesh::Patch>& patches);

/// Decides where the patches of the next grid lie, if they halve every axis and always have. Its arguments
/// must outlive it.
class PatchPlanner {
 public:
  /// `threshold` is the indicator at which cells are flagged.
  PatchPlanner(const mesh::Hierarchy& hierarchy, const mesh::Overset& overset, const mesh::Field& indicator,
               double threshold, const RefinementOptions& options);

  /// Disjoint, properly nested patches by rising level. They refine `flagged`, and what is refined already
  /// and still pays.
  std::vector<mesh::Patch> plan(std::span<const RankedCell> flagged) const;

  /// How many cells would compute with these patches. Under interpolated coupling, an upper bound.
  std::int64_t compute_cells(std::span<const mesh::Patch> patches) const;

 private:
  using Wanted = std::vector<std::vector<Flag>>;  // The cells of one level to refine, for each root.

  void keep_what_pays(const mesh::Overset& overset, const mesh::Field& indicator);
  void want(Wanted& wanted, const mesh::LevelCell& cell, int weight, int slack) const;
  void want(Wanted& wanted, const mesh::Patch& cells, int slack) const;
  void want_fringe_near(Wanted& wanted, const mesh::LevelCell& cell) const;
  std::vector<mesh::Patch> group(const Wanted& wanted, int level, WhiteSpace white_space) const;
  std::vector<mesh::Patch> group_in_columns(Wanted wanted, int level) const;
  bool complete_columns(Wanted& wanted, int level) const;
  mesh::Patch with_rim(mesh::Patch cells) const;
  mesh::Box half_of(int root, int level) const;
  mesh::Status root_status(const mesh::LevelCell& cell) const;

  const mesh::Hierarchy& hierarchy_;
  const mesh::Grid& grid_;
  const RefinementOptions& options_;
  double threshold_;
  bool conservative_, has_fringes_;
  int slack_;                                 // Of a flagged cell.
  std::optional<mesh::ThinColumns> columns_;  // If they are refined whole.
  std::optional<std::vector<MirrorImage>> mirror_;
  std::vector<std::vector<mesh::Status>> root_status_;  // As if there were no patches.
  std::vector<Wanted> kept_;                            // For each level.
};

}  // namespace inlay::adapt

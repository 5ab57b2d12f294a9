#pragma once

#include <memory>

#include <inlay/adapt/nesting.hpp>
#include <inlay/mesh/composite.hpp>

namespace inlay::adapt {

class Sagging;
class SplitTree;

/// Decides where the patches of the next grid lie, with a level for each axis. Its arguments must outlive it.
class SplitPlanner {
 public:
  /// `gains` has a component for each axis, and `threshold` is the least of them that is flagged.
  SplitPlanner(const mesh::Hierarchy& hierarchy, const mesh::Overset& overset, const mesh::Field& gains,
               double threshold, const RefinementOptions& options);

  /// Disjoint, properly nested patches by rising level. They halve each of `flagged` along its axis, or along
  /// all unless the options are `by_axis`, and keep the halvings that still pay.
  std::vector<mesh::Patch> plan(std::span<const RankedCell> flagged) const;

  /// How many cells would compute with these patches.
  std::int64_t compute_cells(std::span<const mesh::Patch> patches) const;

 private:
  void require(SplitTree& tree, const mesh::CellRef& cell, mesh::Axes flagged) const;
  void fill_gaps(SplitTree& tree, int level) const;
  mesh::Role root_role(int root, const mesh::Index& at) const { return composite_.role({root, 0, at}); }

  const mesh::Hierarchy& hierarchy_;
  const mesh::Grid& grid_;
  const mesh::Overset& overset_;
  const mesh::Field& gains_;
  const RefinementOptions& options_;
  double threshold_;
  int max_level_;
  mesh::Composite composite_;
  std::shared_ptr<Sagging> sagging_;
  std::optional<mesh::ThinColumns> columns_;  // If they are kept whole.
  std::optional<std::vector<MirrorImage>> mirror_;
  std::vector<std::vector<mesh::Box>> spared_;  // The cells of each root that white space stays out of.
};

}  // namespace inlay::adapt

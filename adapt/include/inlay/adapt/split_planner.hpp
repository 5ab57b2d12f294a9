#pragma once

#include <memory>

#include <inlay/adapt/districts.hpp>
#include <inlay/adapt/nesting.hpp>
#include <inlay/mesh/composite.hpp>

namespace inlay::adapt {

class Sagging;
class SplitTree;

/// Decides where the patches of the next grid lie, with a level for each axis. Its arguments must outlive it.
/// All is collective.
class SplitPlanner {
 public:
  /// The values of the `districts` are gains, with a component for each axis, and `threshold` is the least of
  /// them that is flagged.
  SplitPlanner(const mesh::Hierarchy& hierarchy, const mesh::Overset& overset, const Districts& districts,
               double threshold, const RefinementOptions& options);

  /// Disjoint, properly nested patches by rising level. They halve each of `flagged` along its axis, or along
  /// all unless the options are `by_axis`, and keep the halvings that still pay. Each rank gives the flags of
  /// its own districts, and gets all the patches.
  std::vector<mesh::Patch> plan(std::span<const RankedCell> flagged) const;

  /// How many cells would compute with these patches.
  std::int64_t compute_cells(std::span<const mesh::Patch> patches) const;

 private:
  void find_spared();
  void require(SplitTree& tree, const mesh::CellRef& cell, const double* gains, mesh::Axes flagged) const;
  void fill_gaps(SplitTree& tree, const District& district, int level) const;
  mesh::Role root_role(int root, const mesh::Index& at) const { return composite_.role({root, 0, at}); }

  const mesh::Hierarchy& hierarchy_;
  const mesh::Grid& grid_;
  const mesh::Overset& overset_;
  const Districts& districts_;
  const RefinementOptions& options_;
  double threshold_;
  int max_level_;
  mesh::Composite composite_;
  std::vector<std::shared_ptr<Sagging>> saggings_;  // For each of this rank's districts.
  std::vector<mesh::ThinColumns> columns_;          // The same, if they are kept whole.
  std::optional<std::vector<MirrorImage>> mirror_;
  std::vector<std::vector<mesh::Box>> spared_;  // The cells of each root that white space stays out of.
};

}  // namespace inlay::adapt

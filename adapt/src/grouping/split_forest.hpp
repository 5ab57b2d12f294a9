#pragma once

#include <deque>

#include <inlay/adapt/districts.hpp>

#include "grouping/split_tree.hpp"

namespace inlay::adapt {

/// A `SplitTree` for each district, which reaches a little into its neighbours. The trees tell each other
/// what they require there, in rounds, so that the outcome does not depend on the ranks that hold them.
class SplitForest {
 public:
  /// `trees` are those of this rank's districts.
  SplitForest(const Districts& districts, std::deque<SplitTree> trees, int dim)
      : districts_(districts), trees_(std::move(trees)), dim_(dim) {}

  /// By its district's place on this rank.
  SplitTree& tree(int place) { return trees_[place]; }

  /// Balances all trees, until they agree where they overlap. Collective.
  void balance();

  /// The deepest level of any leaf. Collective.
  int depth() const;

 private:
  bool pass_on_news();

  const Districts& districts_;
  std::deque<SplitTree> trees_;
  int dim_;
};

}  // namespace inlay::adapt

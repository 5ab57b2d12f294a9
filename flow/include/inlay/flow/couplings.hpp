#pragma once

#include <vector>

#include <inlay/mesh/slots.hpp>

namespace inlay::flow {

/// Says which blocks of the compact Jacobian, or of its transpose, take the derivative by a slot.
class Couplings {
 public:
  /// A ghost's derivative goes to those of its compute cells that weigh at least `least_weight`. The heaviest
  /// also takes the share of the others. With `own_only`, foreign cells are constants.
  Couplings(const mesh::Slots& slots, bool transposed, double least_weight, bool own_only);

  bool transposed() const { return transposed_; }

  /// Calls `visit(row, column, weight)` for this rank's blocks of the derivative of `target`'s residual by
  /// `slot`.
  template <class Visit>
  void for_each(int target, int slot, const Visit& visit) const {
    if (starts_[target] == starts_[target + 1]) return;
    for (int n = starts_[slot]; n < starts_[slot + 1]; ++n) {
      const auto [cell, weight] = shares_[n];
      if ((transposed_ ? cell : target) < rows_)
        transposed_ ? visit(cell, target, weight) : visit(target, cell, weight);
    }
  }

 private:
  struct Share {
    int cell = 0;
    float weight = 1;
  };

  int rows_;
  bool transposed_;
  std::vector<int> starts_{0};
  std::vector<Share> shares_;
};

}  // namespace inlay::flow

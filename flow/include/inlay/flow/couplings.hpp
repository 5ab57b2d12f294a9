#pragma once

#include <span>
#include <vector>

#include <inlay/flow/gas.hpp>
#include <inlay/mesh/slots.hpp>

namespace inlay::flow {

/// Says which blocks of the compact Jacobian, or of its transpose, take the derivative by a slot.
class Couplings {
 public:
  /// A ghost's derivative goes to those of its compute cells that weigh at least `least_weight`. The heaviest
  /// also takes the share of the others. With `own_only`, foreign cells are constants.
  Couplings(const mesh::Slots& slots, bool transposed, double least_weight, bool own_only);

  bool transposed() const { return transposed_; }

  /// Those of the images by which a face sees the cell that its flux enters, and the cell whose state it
  /// reads.
  struct Turns {
    int flux = 0, state = 0;
  };

  /// Calls `visit(row, column, weight, turns)` for this rank's blocks of the derivative of `target`'s
  /// residual by `slot`.
  template <class Visit>
  void for_each(int target, int slot, const Visit& visit) const {
    if (starts_[target] == starts_[target + 1]) return;
    const Share& entered = shares_[starts_[target]];
    for (int n = starts_[slot]; n < starts_[slot + 1]; ++n) {
      const auto [cell, weight, turns] = shares_[n];
      const int row = transposed_ ? cell : entered.cell, column = transposed_ ? entered.cell : cell;
      if (row < rows_) visit(row, column, weight, Turns{entered.turns, turns});
    }
  }

  /// Adds `weight` times a face's derivatives, [state][flux], to a `block` of the matrix, in the axes of the
  /// two cells themselves. Both have `width` rows and columns.
  void add_turned(std::span<State> derivatives, int width, Turns turns, float weight, float* block) const;

 private:
  struct Share {
    int cell = 0;
    float weight = 1;
    int turns = 0;
  };

  const mesh::Hierarchy* hierarchy_;
  int rows_;
  bool transposed_;
  std::vector<int> starts_{0};
  std::vector<Share> shares_;
};

}  // namespace inlay::flow

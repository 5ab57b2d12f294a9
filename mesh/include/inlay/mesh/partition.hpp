#pragma once

#include <span>
#include <vector>

#include <inlay/mesh/halo.hpp>
#include <inlay/mesh/slots.hpp>

namespace inlay::mesh {

/// Spreads the compute cells evenly over the ranks, by recursive bisection in the roots' index spaces,
/// so that patches stay with the cells around them. A column of thin cells stays on one rank.
class Partition {
 public:
  /// Not collective: every rank finds the same answer.
  Partition(const Comm& comm, const Composite& composite);

  const Comm& comm() const { return comm_; }
  /// This rank's cells, in an order that suits an incomplete factorisation: line by line
  /// through each root and its patches, towards its wall.
  const std::vector<CellRef>& cells() const { return cells_; }
  /// The exchange that fills the foreign cells of `slots`, whose own cells are this rank's. Collective.
  Halo halo(const Slots& slots) const;

  /// This rank's cells' values.
  std::vector<double> take(const Field& field) const;
  /// Writes every rank's values into the compute cells of `field`. Collective.
  void gather(std::span<const double> mine, Field& field) const;

 private:
  Comm comm_;
  std::vector<CellRef> cells_;
  PerCell<int> numbers_;     // Each rank's cells are numbered in one run; -1 elsewhere.
  std::vector<int> starts_;  // Of those runs, and the total.
};

}  // namespace inlay::mesh

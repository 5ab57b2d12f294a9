#pragma once

#include <span>
#include <vector>

#include <inlay/mesh/ranks/halo.hpp>
#include <inlay/mesh/ranks/territory.hpp>
#include <inlay/mesh/slots.hpp>

namespace inlay::mesh {

/// The compute cells of one rank, as the solver numbers them.
class Partition {
 public:
  /// In the grid's `working_territory`. Collective.
  Partition(const Comm& comm, const Composite& composite);

  const Territory& territory() const { return territory_; }
  const Comm& comm() const { return territory_.comm(); }
  /// This rank's cells, in an order that suits an incomplete factorisation: line by line
  /// through each root and its patches, towards its wall.
  const std::vector<CellRef>& cells() const { return cells_; }
  /// The exchange that fills the foreign cells of `slots`, whose own cells are this rank's. Collective.
  Halo halo(const Slots& slots) const;

  /// This rank's cells' values.
  std::vector<double> take(const Field& field) const;
  /// Writes every rank's values into the compute cells of `field`, as far as its boxes reach. Collective.
  void gather(std::span<const double> mine, Field& field) const;
  /// The same into a new field on the territory's window, which is zero elsewhere.
  Field field_of(std::span<const double> mine, int components = 1) const;

 private:
  Territory territory_;
  std::vector<CellRef> cells_;
};

}  // namespace inlay::mesh

#pragma once

#include <inlay/adapt/driver.hpp>

namespace inlay::adapt {

/// Adapts one grid to a row of similar flows, each from the patches and the solution of the one before.
/// A flow starts from the bare grid again once most of those patches serve only earlier ones.
/// Collective.
class Sweep {
 public:
  /// As `adapt::run_cycles`, from the neighbour if there is one.
  Outcome run_cycles(const Problem& problem, const mesh::Grid& grid,
                     const std::function<void(const Cycle&)>& on_cycle) const;

  /// Takes note of how a flow on `grid` ended. `first` is of its first cycle.
  void follow(const Problem& problem, const mesh::Grid& grid, const Summary& first, const Outcome& outcome);

 private:
  std::optional<Cycle> neighbour_;
  double fresh_efficiency_ = 0;  // Of the last grid that was adapted for one flow alone.
};

}  // namespace inlay::adapt

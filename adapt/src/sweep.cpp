#include <inlay/adapt/sweep.hpp>

#include <inlay/mesh/ranks/distributed_grid.hpp>

#include "pacing.hpp"

namespace inlay::adapt {
namespace {

/// The share of its cells that a grid would need for the same error, were that spread evenly. For
/// second-order errors e, this is (mean of e^p)^(1 + dim / 2) / (mean of e)^(dim / 2), where p = dim / (dim +
/// 2).
double efficiency_of(const mesh::Comm& comm, const Cycle& cycle) {
  const double half_dim = cycle.grid.dim / 2.0;
  std::array<double, 2> means{};
  working_territory(comm, cycle.grid, cycle.overset).for_each_own([&](const mesh::CellRef& cell) {
    means[0] += std::pow(cycle.indicator[cell], half_dim / (1 + half_dim)) / double(cycle.summary.cells);
    means[1] += cycle.indicator[cell] / double(cycle.summary.cells);
  });
  comm.sum(means);
  return means[1] > 0 ? std::pow(means[0], 1 + half_dim) / std::pow(means[1], half_dim) : 1;
}

}  // namespace

Outcome Sweep::run_cycles(const Problem& problem, const mesh::Grid& grid,
                          const std::function<void(const Cycle&)>& on_cycle) const {
  return neighbour_ ? run_cycles_from(problem, grid, *neighbour_, on_cycle)
                    : adapt::run_cycles(problem, grid, on_cycle);
}

void Sweep::follow(const Problem& problem, const mesh::Grid& grid, const Summary& first,
                   const Outcome& outcome) {
  const Cycle& last = outcome.last;
  // A flow that failed, or needed damping, is no start for another. The one before it still is.
  if (!last.summary.converged || last.summary.damping > problem.flow.damping) return;
  const double efficiency = efficiency_of(problem.comm, last);
  const bool fresh = first.stored_cells == grid.cell_count();
  if (fresh) fresh_efficiency_ = efficiency;
  // Only a tolerance tells when inherited patches are enough, and they must leave room for new ones.
  bool patches_serve = problem.adapt.tolerance && outcome.stop != Stop::max_cells;
  if (patches_serve && !fresh) {
    // A fresh start costs about three cycles. It soon pays if the flows are getting easier. Otherwise a bar
    // may be low by luck, and the next flow will need the cells.
    const bool easier =
        neighbour_ && last.number == 0 && plain_bar(last.summary) < plain_bar(neighbour_->summary);
    const double most_waste = easier ? 2 : 5;
    const double needed = std::pow(plain_bar(last.summary) / *problem.adapt.tolerance, grid.dim / 2.0);
    patches_serve = most_waste * std::min(needed, 1.0) * efficiency > fresh_efficiency_;
  }
  neighbour_.reset();
  if (patches_serve || last.summary.stored_cells == grid.cell_count()) neighbour_ = last;
}

}  // namespace inlay::adapt

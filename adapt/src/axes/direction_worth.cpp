#include "axes/direction_worth.hpp"

#include <cmath>
#include <numeric>

#include <inlay/flow/diagnostics.hpp>

namespace inlay::adapt {

bool second_order_cancels(const Problem& problem, const Cycle& cycle) {
  if (cycle.grid.dim != 2 || problem.flow.model != flow::Model::euler ||
      problem.adapt.objectives != std::vector{flow::Objective::drag}) {
    return false;
  }
  const mesh::Field mach = flow::mach_field(cycle.grid, cycle.solution.state);
  bool supersonic = false;
  for (int b = 0; b < mach.boxes.size(); ++b) {
    for (const mesh::Index at : mach.boxes[b])
      supersonic |= cycle.overset.status[{b, at}] == mesh::Status::compute && mach[{b, at}] >= 1;
  }
  return !problem.comm.any(supersonic);
}

// With cell errors e, the best grid has cells in proportion to (sum of e^p)^(1 + dim / 2), where
// p = dim / (dim + 2). The best shape gives each axis the geometric mean of a cell's errors.
double worth_of_direction(const mesh::Territory& territory, const mesh::Field& by_axis) {
  const int dim = by_axis.components;
  const double power = dim / (dim + 2.0);
  double as_they_are = 0, reshaped = 0;
  territory.for_each_own([&](const mesh::CellRef& cell) {
    const double* errors = by_axis.values(cell);
    as_they_are += std::pow(std::reduce(errors, errors + dim) / dim, power);
    reshaped += std::pow(std::reduce(errors, errors + dim, 1.0, std::multiplies()), power / dim);
  });
  as_they_are = territory.comm().sum(as_they_are);
  reshaped = territory.comm().sum(reshaped);
  return reshaped > 0 ? std::pow(as_they_are / reshaped, 1 + dim / 2.0) : 1;
}

}  // namespace inlay::adapt

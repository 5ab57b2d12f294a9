#include "estimate/indicator.hpp"

#include <numeric>

#include <inlay/flow/diagnostics.hpp>
#include <inlay/flow/operator.hpp>
#include <inlay/mesh/metrics.hpp>

namespace inlay::adapt {

std::vector<mesh::Field> coarse_indicators(const mesh::Partition& partition, const Cycle& cycle,
                                           const flow::Settings& settings) {
  const mesh::Composite composite(cycle.grid, cycle.overset);
  flow::Operator equations(composite, settings, partition);
  equations.set_state(partition.take(cycle.solution.state));
  const auto residual = equations.residual(flow::Scheme::first_order);
  std::vector<mesh::Field> indicators;
  for (const flow::Adjoint& adjoint : cycle.solution.adjoints) {
    std::vector<double> mine;
    for (const mesh::CellRef& cell : partition.cells()) {
      const auto fluxes = residual.subspan(mine.size() * equations.width(), equations.width());
      mine.push_back(
          std::abs(std::inner_product(fluxes.begin(), fluxes.end(), adjoint.psi.values(cell), 0.0)));
    }
    indicators.push_back(partition.field_of(mine));
  }
  return indicators;
}

mesh::Field mach_gradient_indicator(const mesh::Partition& partition, const Cycle& cycle) {
  const mesh::Grid& grid = cycle.grid;
  const mesh::Composite composite(grid, cycle.overset);
  const mesh::Hierarchy& hierarchy = composite.hierarchy();
  const mesh::Field mach = flow::mach_field(grid, cycle.solution.state);
  std::vector<double> mine;
  for (const mesh::CellRef& cell : partition.cells()) {
    double jump = 0;
    for (int side = 0; side < 2 * grid.dim; ++side) {
      const auto next = hierarchy.resolve(hierarchy.level_cell(cell).moved(side / 2, side % 2 == 0 ? -1 : 1));
      const auto stored =
          next && composite.role(*next) != mesh::Role::hole ? hierarchy.find(*next) : std::nullopt;
      if (stored) jump = std::max(jump, std::abs(mach[*stored] - mach[cell]));
    }
    mine.push_back(jump * std::pow(cell_volume(grid.blocks[cell.block], grid.dim, cell.at), 0.5 / grid.dim));
  }
  return partition.field_of(mine);
}

mesh::Field combine_indicators(const mesh::Territory& territory, std::vector<mesh::Field> indicators) {
  if (indicators.size() == 1) return std::move(indicators.front());
  mesh::Field sum = indicators.front();
  for (auto& block : sum.blocks) std::ranges::fill(block, 0);
  for (const mesh::Field& indicator : indicators) {
    const double total = territory.total_of(indicator);
    if (total == 0) continue;
    for (int b = 0; b < sum.blocks.size(); ++b) {
      for (std::size_t n = 0; n < sum.blocks[b].size(); ++n)
        sum.blocks[b][n] += indicator.blocks[b][n] / total;
    }
  }
  return sum;
}

mesh::Field sum_over_axes(const mesh::Field& by_axis) {
  mesh::Field sums = mesh::field_on<double>(by_axis.boxes);
  for (int b = 0; b < sums.blocks.size(); ++b) {
    for (std::size_t n = 0; n < by_axis.blocks[b].size(); ++n)
      sums.blocks[b][n / by_axis.components] += by_axis.blocks[b][n];
  }
  return sums;
}

mesh::Field shared_among_axes(const mesh::Field& indicator, mesh::Field by_axis) {
  if (indicator.boxes != by_axis.boxes)
    throw InputError("The axes' indicator belongs to another grid than the one to refine.");
  for (int b = 0; b < by_axis.blocks.size(); ++b) {
    for (const mesh::Index at : by_axis.boxes[b]) {
      const std::span values(by_axis.values({b, at}), by_axis.components);
      const double sum = std::accumulate(values.begin(), values.end(), 0.0);
      for (double& value : values)
        value = std::abs(indicator[{b, at}]) * (sum > 0 ? value / sum : 1.0 / by_axis.components);
    }
  }
  return by_axis;
}

}  // namespace inlay::adapt

#include "rotation/wake_clock.hpp"

#include <inlay/mesh/metrics.hpp>

namespace inlay::flow {

WakeClock::WakeClock(const Operator& equations)
    : equations_(equations),
      shortest_(2 * std::numbers::pi * equations.settings().rotation->radius /
                reference_speed(equations.settings())),
      step_(shortest_) {
  const mesh::Grid& grid = equations.slots().composite().grid();
  for (const auto& [b, at] : equations.cells())
    sizes_.push_back(std::abs(cell_volume(grid.blocks[b], grid.dim, at)) /
                     equations.perimeters()[sizes_.size()]);
}

void WakeClock::advance(std::span<const double> before, std::span<const double> after) {
  // The wake's cells are told from the blades' by their size, and may change by about half the usual
  // downwash.
  constexpr double least_size = 2e-3, usual_change = 0.03;  // Of the radius, and of the tip's speed.
  const Settings& settings = equations_.settings();
  const int dim = equations_.dim();
  double change = 0;
  for (std::size_t cell = 0, at = 0; cell < sizes_.size(); ++cell, at += equations_.width()) {
    if (sizes_[cell] > least_size * settings.rotation->radius)
      change = std::max(change, mesh::norm(velocity(&after[at], dim) - velocity(&before[at], dim)));
  }
  change = equations_.comm().max(change) / reference_speed(settings);
  step_ = std::clamp(step_ * std::clamp(usual_change / change, 0.25, 4.0), shortest_, 1e12 * shortest_);
}

}  // namespace inlay::flow

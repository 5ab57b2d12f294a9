#include "estimate/adjoints_at_lift.hpp"

#include <algorithm>
#include <utility>

#include <inlay/mesh/error.hpp>

namespace inlay::adapt {

AdjointsAtLift::AdjointsAtLift(flow::Solution& solution, flow::Settings& settings) : solution_(solution) {
  if (!settings.target_lift || solution.adjoints.empty()) return;
  const auto lift = std::ranges::find(solution.adjoints, flow::Objective::lift, &flow::Adjoint::objective);
  if (lift == solution.adjoints.end() || !lift->alpha_derivative)
    throw InputError("Adapting at a target lift needs the lift's adjoint too.");
  std::vector<flow::Adjoint> combined;
  for (const flow::Adjoint& adjoint : solution.adjoints) {
    if (&adjoint == &*lift) continue;
    const double slope = adjoint.alpha_derivative.value_or(0) / *lift->alpha_derivative;
    settings.slope_with_lift[int(adjoint.objective)] = slope;
    mesh::Field& psi = combined.emplace_back(adjoint).psi;
    for (std::size_t b = 0; b < psi.blocks.size(); ++b) {
      for (std::size_t n = 0; n < psi.blocks[b].size(); ++n)
        psi.blocks[b][n] -= slope * lift->psi.blocks[b][n];
    }
  }
  plain_ = std::exchange(solution.adjoints, std::move(combined));
}

AdjointsAtLift::~AdjointsAtLift() {
  if (!plain_.empty()) solution_.adjoints = std::move(plain_);
}

}  // namespace inlay::adapt

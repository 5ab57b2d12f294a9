#include <inlay/adapt/cautions.hpp>

#include <fmt/format.h>

#include <inlay/solver_bridge/external_fields.hpp>

namespace inlay::adapt {

std::vector<std::string> describe_cautions(const Problem& problem, const std::vector<Summary>& cycles) {
  std::vector<std::string> warnings;
  const Summary* last = nullptr;
  for (int n = 0; n < cycles.size(); ++n) {
    for (const Estimate& estimate : cycles[n].estimates) {
      last = &cycles[n];
      if (estimate.move <= 1) continue;
      warnings.push_back(
          fmt::format("Cycle {} moved the {} by {:.2f} times the error bar of the cycle before. Its own bar "
                      "and the next are widened as much, and neither can end the run.",
                      n, solver_bridge::name_of(estimate.objective), estimate.move));
    }
  }
  if (last == nullptr) return warnings;

  if (problem.flow.target_lift && last->dcl_dalpha.value_or(1) <= 0) {
    warnings.push_back(fmt::format(
        "At {:.2f} degrees the lift falls with incidence, so this flow is past the stall, or "
        "lies between two steady flows of a transonic section. Give a smaller --alpha as the first guess.",
        last->alpha));
  }
  const Estimate& first = last->estimates.front();
  const double value = last->forces.of(first.objective);
  const double allowed =
      problem.adapt.tolerance.value_or(std::max({first.error_bar, 1e-4, 1e-3 * std::abs(value)}));
  const auto caution = [&](std::optional<double> error, const char* cause, const char* remedy) {
    if (error.value_or(0) <= allowed) return;
    warnings.push_back(fmt::format(
        "{} puts the {} off by about {:.1e}, which is more than the {}, and which no refinement removes. {}",
        cause, solver_bridge::name_of(first.objective), *error,
        problem.adapt.tolerance ? "tolerance" : "error bar", remedy));
  };
  caution(last->shape_error, "The fit of the wall through its points",
          "Give the true shape with --surface, or more points where the wall bends most.");
  const bool could_add_vortex =
      !problem.flow.point_vortex && std::abs(last->forces.cl) > std::abs(last->forces.cd);
  caution(last->farfield_error, "The far field's nearness",
          could_add_vortex
              ? "Use a grid that reaches further (--farfield, for a generated one), or in 2D, --point-vortex."
              : "Use a grid that reaches further (--farfield, for a generated one).");
  return warnings;
}

}  // namespace inlay::adapt

#include <inlay/adapt/convergence.hpp>

#include <fmt/format.h>

#include <inlay/io/file_form.hpp>

namespace inlay::adapt {
namespace {

const char* remedy(flow::Model model) {
  switch (model) {
    case flow::Model::euler:
      return "Inviscid flow that separates often has no steady state. Try viscous flow (--reynolds), a lower "
             "incidence, or more shock dissipation (--k2 2).";
    case flow::Model::laminar:
      return "Laminar flow that separates often has no steady state. Try a lower Reynolds number, or "
             "turbulent flow (--model spalart_allmaras).";
    default:
      return "The flow may have no steady state, as in stall or buffet. Try a lower incidence, or a finer or "
             "smoother grid there.";
  }
}

}  // namespace

std::string describe_stall(const Problem& problem, const Cycle& cycle) {
  const flow::Solution& solution = cycle.solution;
  const std::string which = cycle.number > 0 ? fmt::format(" of cycle {}", cycle.number) : "";
  const double drop = solution.loads.residual_drop;
  if (!solution.stall && drop <= problem.controls.flow_tolerance) {
    return fmt::format("An adjoint{} did not converge. Try a larger --adjoint-tolerance, or --damping 2.",
                       which);
  }
  using enum flow::Stall::Cause;
  if (solution.stall && (solution.stall->cause == lift_peaks || solution.stall->cause == lift_unsteady)) {
    const double target = problem.flow.target_lift.value_or(0), found = solution.loads.forces.cl;
    return fmt::format("The lift of {} cannot be reached{}. The {} found is {:.4f}, at {:.2f} degrees; {}.",
                       target, cycle.number > 0 ? " on the grid" + which : "",
                       target > found ? "largest" : "least", found, solution.loads.alpha,
                       solution.stall->cause == lift_peaks ? "the lift falls off beyond that"
                                                           : "no steady flow was found beyond that");
  }
  const std::string start = fmt::format("The flow{} did not converge", which);
  if (!solution.stall) return fmt::format("{}: its residual fell only to {:.1e}.", start, drop);
  if (solution.stall->cause == flow::Stall::Cause::steps) {
    return fmt::format("{}: its residual fell to {:.1e} in {} steps. Allow more with --max-steps.", start,
                       drop, problem.controls.max_steps);
  }
  if (solution.stall->cause == flow::Stall::Cause::round_off) {
    return fmt::format(
        "{}: its residual stays at {:.1e}, which is near round-off. Give a larger --flow-tolerance.", start,
        drop);
  }
  const mesh::Point at = io::to_file_frame(cycle.grid, solution.stall->place);
  if (solution.stall->cause == flow::Stall::Cause::linear_solver) {
    return fmt::format(
        "{}: the linear solver stalls with the residual at {:.1e}, largest near ({:.4g}, {:.4g}, {:.4g}). "
        "The flow itself may well be steady. Check the grid there for jumps in size and skewed cells, or try "
        "--petsc-options \"-flow_ksp_gmres_restart 300\".",
        start, drop, at.x, at.y, at.z);
  }
  return fmt::format(
      "{}, even with the most damping. Its residual is largest near ({:.4g}, {:.4g}, {:.4g}). {}", start,
      at.x, at.y, at.z, remedy(problem.flow.model));
}

std::optional<std::string> describe_damping(const Problem& problem, const std::vector<Summary>& cycles) {
  const auto raised = [&](const Summary& cycle) {
    return cycle.converged && cycle.damping > problem.flow.damping;
  };
  const auto first = std::ranges::find_if(cycles, raised);
  if (first == cycles.end()) return std::nullopt;
  flow::Settings used = problem.flow;
  used.damping = cycles.back().damping;
  return fmt::format(
      "{} found no steady flow, so damping was raised to {}{}. Either the grid is very coarse for this flow, "
      "or the flow separates and may have other steady states, which no error bar covers. --damping {} "
      "starts at that level.",
      cycles.size() > 1 ? fmt::format("Cycle {}", first - cycles.begin()) : "The solver", used.damping,
      used.damping > 1 ? fmt::format(" (k4 = {:.3g})", damped_k4(used)) : "", used.damping);
}

}  // namespace inlay::adapt

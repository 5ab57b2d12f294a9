#include <inlay/assembly/assemble.hpp>
#include <inlay/flow/solve.hpp>
#include <inlay/mesh/coarsening.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/stopwatch.hpp>
#include <inlay/mesh/transfer.hpp>
#include <inlay/solver_bridge/solver.hpp>

namespace inlay::solver_bridge {
namespace {

/// The same controls, which report the flow's progress under another name.
flow::Controls relabelled(flow::Controls controls, const char* stage) {
  if (!controls.on_progress) return controls;
  controls.on_progress = [report = controls.on_progress, stage](flow::Progress progress) {
    if (progress.stage == "flow") progress.stage = stage;
    report(progress);
  };
  return controls;
}

bool is_unsteady(const flow::Solution& solution) {
  return solution.stall && solution.stall->cause == flow::Stall::Cause::unsteady;
}

/// Starts cold solutions on a sequence of coarser grids, where shocks find their place cheaply.
class BuiltInSolver final : public Solver {
 public:
  flow::Solution solve(const mesh::Comm& comm, const Request& request) override {
    const mesh::Stopwatch watch;
    flow::Solution solution = solve_directly(comm, request);
    if (is_unsteady(solution)) {
      // A flow that is damped already has nothing to gain from a state that is only just steady.
      auto found = request.settings.damping == 0 ? solve_by_continuation(comm, request) : std::nullopt;
      if (!found || found->stall) found = solve_with_damping(comm, request);
      if (found) {
        found->newton_steps += solution.newton_steps;
        solution = std::move(*found);
      }
    }
    solution.flow_seconds = watch.seconds() - solution.adjoint_seconds;
    return solution;
  }

 private:
  flow::Solution solve_directly(const mesh::Comm& comm, const Request& request) {
    const auto start = request.guess == nullptr ? coarse_start(comm, request) : std::nullopt;
    return flow::solve(comm, {request.grid, request.overset}, request.settings, request.controls,
                       request.adjoints, start ? &*start : request.guess);
  }

  /// Pseudo-time follows the flow, and never settles where that is unstable, as in a separated cove. With
  /// more dissipation it does, and Newton's method can follow that solution down to the dissipation that was
  /// asked for.
  std::optional<flow::Solution> solve_by_continuation(const mesh::Comm& comm, const Request& request) {
    flow::Settings settings = request.settings;
    flow::Controls controls = relabelled(request.controls, "flow with more dissipation");
    controls.flow_tolerance = std::max(controls.flow_tolerance, 1e-6);
    double doublings = 4, stride = 1;
    settings.k4 = request.settings.k4 * std::exp2(doublings);
    flow::Solution last = solve_directly(comm, {request.grid, request.overset, settings, controls, {}});
    int steps = last.newton_steps;
    controls.near_guess = true;
    controls.max_steps = 15;
    const mesh::Composite composite(request.grid, request.overset);
    while (last.converged && doublings > 0 && stride > 0.05 && steps < request.controls.max_steps) {
      const double fewer = std::max(doublings - stride, 0.0);
      settings.k4 = request.settings.k4 * std::exp2(fewer);
      flow::Solution next = flow::solve(comm, composite, settings, controls, {}, &last);
      steps += next.newton_steps;
      stride *= next.converged ? 1.25 : 0.4;
      if (next.converged) std::tie(doublings, last) = std::pair(fewer, std::move(next));
    }
    if (!last.converged || doublings > 0) return std::nullopt;
    controls = request.controls;
    controls.near_guess = true;
    last = flow::solve(comm, composite, request.settings, controls, request.adjoints, &last);
    last.newton_steps += steps;
    return last;
  }

  /// The solution with the least further damping that has one.
  std::optional<flow::Solution> solve_with_damping(const mesh::Comm& comm, const Request& request) {
    flow::Settings settings = request.settings;
    // The first level acts on slip walls alone.
    if (settings.model != flow::Model::euler) settings.damping = std::max(settings.damping, 1);
    const flow::Controls controls = relabelled(request.controls, "flow with more damping");
    int steps = 0;
    while (++settings.damping <= flow::most_damping) {
      flow::Solution solution = solve_directly(
          comm, {request.grid, request.overset, settings, controls, request.adjoints, request.guess});
      steps = solution.newton_steps += steps;
      if (!solution.stall) return solution;
    }
    return std::nullopt;
  }

  /// A rough solution on `grid`, unless that is too coarse to assemble or to solve on.
  std::optional<std::pair<mesh::Overset, flow::Solution>> rough_solution(const mesh::Comm& comm,
                                                                         const Request& fine,
                                                                         const mesh::Grid& grid) {
    flow::Controls controls = relabelled(fine.controls, "flow on a coarser grid");
    controls.flow_tolerance = std::max(controls.flow_tolerance, 1e-4);
    controls.max_steps = std::min(controls.max_steps, 100);
    try {
      mesh::Overset overset = assembly::assemble(comm, grid);
      if (overset.count(mesh::Status::orphan) > 0) return std::nullopt;
      flow::Solution solution = solve_directly(comm, {grid, overset, fine.settings, controls, {}});
      constexpr double useful_drop = 1e-2;
      if (!(solution.loads.residual_drop < useful_drop)) return std::nullopt;
      return std::pair(std::move(overset), std::move(solution));
    } catch (const RunError&) {
      return std::nullopt;  // The grid that was asked for may still be sound.
    }
  }

  std::optional<flow::Solution> coarse_start(const mesh::Comm& comm, const Request& request) {
    const mesh::Grid& grid = request.grid;
    flow::Solution start;
    if (grid.level_count() > 1) {
      const int finest = grid.level_count() - 1;
      mesh::Grid parents = grid;
      std::erase_if(parents.blocks,
                    [&](const mesh::Block& block) { return block.patch && block.patch->level == finest; });
      const auto rough = rough_solution(comm, request, parents);
      if (!rough) return std::nullopt;
      start.state = mesh::transfer({parents, rough->first}, rough->second.state, grid, true);
      return start;
    }
    const std::int64_t worthwhile = grid.dim == 2 ? 2500 : 16000;
    const auto coarse = grid.cell_count() >= worthwhile ? mesh::coarsen(grid) : std::nullopt;
    const auto rough = coarse ? rough_solution(comm, request, coarse->grid) : std::nullopt;
    if (!rough) return std::nullopt;
    mesh::PerCell<char> known(coarse->grid);
    for (int b = 0; b < known.blocks.size(); ++b) {
      std::ranges::transform(rough->first.status.blocks[b], known.blocks[b].begin(), [](mesh::Status status) {
        return status == mesh::Status::compute || status == mesh::Status::interpolated;
      });
    }
    start.state = mesh::prolong(*coarse, rough->second.state, known, grid);
    return start;
  }
};

}  // namespace

std::unique_ptr<Solver> built_in_solver() { return std::make_unique<BuiltInSolver>(); }

}  // namespace inlay::solver_bridge

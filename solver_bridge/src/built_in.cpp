#include <inlay/assembly/assemble.hpp>
#include <inlay/flow/solve.hpp>
#include <inlay/mesh/coarsening.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/support/stopwatch.hpp>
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
  using enum flow::Stall::Cause;
  return solution.stall && (solution.stall->cause == unsteady || solution.stall->cause == lift_unsteady);
}

/// The options, less what names blocks that `grid` does not have.
assembly::Options for_blocks_of(const mesh::Grid& grid, assembly::Options options) {
  const auto is_gone = [&](const std::string& name) {
    return std::ranges::count(grid.blocks, name, &mesh::Block::name) == 0;
  };
  std::erase_if(options.priorities,
                [&](const assembly::Priority& priority) { return is_gone(priority.block); });
  std::erase_if(options.cuts, [&](const assembly::Cut& cut) {
    return !cut.blocks.empty() && std::ranges::all_of(cut.blocks, is_gone);
  });
  for (assembly::Cut& cut : options.cuts) std::erase_if(cut.blocks, is_gone);
  return options;
}

/// The attempts at one request. Cold ones start on a sequence of coarser grids, where shocks find their place
/// cheaply.
class Attempts {
 public:
  flow::Solution solve(const mesh::Comm& comm, const Request& request) {
    const mesh::Stopwatch watch;
    flow::Solution solution = solve_directly(comm, request);
    if (is_unsteady(solution)) {
      if (auto damped = solve_with_damping(comm, request)) solution = std::move(*damped);
    }
    solution.newton_steps = newton_steps_;
    solution.linear_iterations = linear_iterations_;
    solution.flow_seconds = watch.seconds() - solution.adjoint_seconds;
    return solution;
  }

 private:
  flow::Solution solve_directly(const mesh::Comm& comm, const Request& request) {
    const auto start = request.guess == nullptr ? coarse_start(comm, request) : std::nullopt;
    flow::Settings settings = request.settings;
    if (start) settings.alpha = start->loads.alpha;
    flow::Solution solution = flow::solve(comm, {request.grid, request.overset}, settings, request.controls,
                                          request.adjoints, start ? &*start : request.guess);
    newton_steps_ += solution.newton_steps;
    linear_iterations_ += solution.linear_iterations;
    return solution;
  }

  /// The solution with the least further damping that has one.
  std::optional<flow::Solution> solve_with_damping(const mesh::Comm& comm, const Request& request) {
    flow::Settings settings = request.settings;
    // The first level acts on slip walls alone.
    if (settings.model != flow::Model::euler) settings.damping = std::max(settings.damping, 1);
    const flow::Controls controls = relabelled(request.controls, "flow with more damping");
    while (++settings.damping <= flow::most_damping) {
      flow::Solution solution =
          solve_directly(comm, {request.grid, request.overset, settings, controls, request.adjoints,
                                request.guess, request.cycle, request.assembly});
      if (!solution.stall) return solution;
    }
    return std::nullopt;
  }

  /// A rough solution on `grid`, unless that is too coarse to assemble or to solve on. It balances a
  /// distributed one.
  std::optional<std::pair<mesh::Overset, flow::Solution>> rough_solution(const mesh::Comm& comm,
                                                                         const Request& fine,
                                                                         mesh::Grid& grid) {
    flow::Controls controls = relabelled(fine.controls, "flow on a coarser grid");
    controls.flow_tolerance = std::max(controls.flow_tolerance, 1e-4);
    controls.max_steps = std::min(controls.max_steps, 100);
    controls.is_start = true;
    try {
      const auto options =
          fine.assembly != nullptr ? for_blocks_of(grid, *fine.assembly) : assembly::Options{};
      mesh::Overset overset = assembly::assemble(comm, grid, options);
      if (overset.count(mesh::Status::orphan) > 0) return std::nullopt;
      if (grid.territory) grid = rebalanced(grid, overset);
      flow::Solution solution =
          solve_directly(comm, {grid, overset, fine.settings, controls, {}, nullptr, fine.cycle, &options});
      constexpr double useful_drop = 1e-2;
      const bool stalls = solution.stall && solution.stall->cause == flow::Stall::Cause::lift_peaks;
      if (stalls || !(solution.loads.residual_drop < useful_drop)) return std::nullopt;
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
      start.loads.alpha = rough->second.loads.alpha;
      return start;
    }
    const std::int64_t worthwhile = grid.dim == 2 ? 2500 : 16000;
    auto coarse = grid.cell_count() >= worthwhile ? mesh::coarsen(grid) : std::nullopt;
    const auto rough = coarse ? rough_solution(comm, request, coarse->grid) : std::nullopt;
    if (!rough) return std::nullopt;
    mesh::PerCell<char> known(coarse->grid);
    for (int b = 0; b < known.blocks.size(); ++b) {
      std::ranges::transform(rough->first.status.blocks[b], known.blocks[b].begin(), [](mesh::Status status) {
        return status == mesh::Status::compute || status == mesh::Status::interpolated;
      });
    }
    start.state = mesh::prolong(*coarse, rough->second.state, known, grid);
    start.loads.alpha = rough->second.loads.alpha;
    return start;
  }

  int newton_steps_ = 0, linear_iterations_ = 0;
};

class BuiltInSolver final : public Solver {
 public:
  flow::Solution solve(const mesh::Comm& comm, const Request& request) override {
    return Attempts().solve(comm, request);
  }

  bool takes_distributed_grids() const override { return true; }
};

}  // namespace

std::unique_ptr<Solver> built_in_solver() { return std::make_unique<BuiltInSolver>(); }

}  // namespace inlay::solver_bridge

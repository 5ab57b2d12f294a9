#include <inlay/assembly/assemble.hpp>
#include <inlay/flow/solve.hpp>
#include <inlay/mesh/coarsening.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/stopwatch.hpp>
#include <inlay/mesh/transfer.hpp>
#include <inlay/solver_bridge/solver.hpp>

namespace inlay::solver_bridge {
namespace {

constexpr double useful_drop = 1e-2;

/// Starts cold solutions on a sequence of coarser grids, where shocks find their place cheaply.
class BuiltInSolver final : public Solver {
 public:
  flow::Solution solve(const mesh::Comm& comm, const Request& request) override {
    const mesh::Stopwatch watch;
    const auto solve_from = [&](const flow::Solution* guess) {
      return flow::solve(comm, {request.grid, request.overset}, request.settings, request.controls,
                         request.adjoints, guess);
    };
    flow::Solution solution;
    if (request.guess != nullptr) solution = solve_from(request.guess);
    // A guess that led nowhere near a solution is given up.
    if (!solution.converged && !(solution.loads.residual_drop < useful_drop)) {
      const auto start = coarse_start(comm, request);
      solution = solve_from(start ? &*start : nullptr);
    }
    solution.flow_seconds = watch.seconds() - solution.adjoint_seconds;
    return solution;
  }

 private:
  /// A rough solution on `grid`, unless that is too coarse to assemble or to solve on.
  std::optional<std::pair<mesh::Overset, flow::Solution>> rough_solution(const mesh::Comm& comm,
                                                                         const Request& fine,
                                                                         const mesh::Grid& grid) {
    flow::Controls controls = fine.controls;
    controls.flow_tolerance = std::max(controls.flow_tolerance, 1e-4);
    controls.max_steps = std::min(controls.max_steps, 100);
    if (controls.on_progress) {
      controls.on_progress = [&](flow::Progress progress) {
        if (progress.stage == "flow") progress.stage = "flow on a coarser grid";
        fine.controls.on_progress(progress);
      };
    }
    try {
      mesh::Overset overset = assembly::assemble(comm, grid);
      if (overset.count(mesh::Status::orphan) > 0) return std::nullopt;
      flow::Solution solution = solve(comm, {grid, overset, fine.settings, controls, {}});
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

#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include <inlay/adapt/cycle.hpp>
#include <inlay/adapt/refinement.hpp>
#include <inlay/adapt/settings.hpp>
#include <inlay/assembly/assemble.hpp>
#include <inlay/geometry/surface.hpp>
#include <inlay/solver_bridge/solver.hpp>

namespace inlay::adapt {

/// What stays the same from cycle to cycle. Every function here is collective over `comm`.
struct Problem {
  mesh::Comm comm;
  std::shared_ptr<const geometry::Surface> surface;  ///< Null only if the grid has no wall.
  flow::Settings flow;
  flow::Controls controls;
  Settings adapt;
  assembly::Options assembly{.wide_overlap = true};
  std::shared_ptr<solver_bridge::Solver> solver = solver_bridge::built_in_solver();
};

enum class Stop { tolerance, cycles, max_cells, nothing_to_refine, not_converged, invalid_grid };

struct Outcome {
  Stop stop = Stop::cycles;
  std::string message;  ///< Says why, in a sentence.
  bool success = true;  ///< False if a solution failed, a grid was invalid, or a tolerance was not reached.
  Cycle last;           ///< The last grid that was solved.
};

/// The problem's flow, with any damping that `cycle` needed, and the incidence that it found for a target
/// lift.
flow::Settings settings_of(const Problem& problem, const Cycle& cycle);

/// Assembles `grid` and solves on it, with the given adjoints. `previous`, on a coarser or less adapted form
/// of the same roots, gives the first guess and the least damping. Throws RunError if the assembly leaves
/// orphans.
Cycle solve_cycle(const Problem& problem, mesh::Grid grid, const std::vector<flow::Objective>& adjoints,
                  const Cycle* previous = nullptr);

/// Fills in `cycle.summary` from its grid and solution, apart from the estimates.
void summarize(Cycle& cycle);

/// Fills in the indicator and the estimates of a cycle that has its objectives' adjoints.
void assess(const Problem& problem, Cycle& cycle);

/// Flags, groups, subdivides, projects and warps: makes the grid of the cycle after an assessed one.
Refinement refine_cycle(const Problem& problem, const Cycle& cycle);

/// That grid alone.
mesh::Grid next_grid(const Problem& problem, const Cycle& cycle);

/// Adapts from `grid`, and hands each assessed cycle to `on_cycle` as soon as it is done.
Outcome run_cycles(const Problem& problem, mesh::Grid grid,
                   const std::function<void(const Cycle&)>& on_cycle);

/// Adapts from the patches and the solution of `neighbour`, a cycle of the same roots in a similar flow. If
/// the flow does not soon converge from there, it adapts from `grid`.
Outcome run_cycles_from(const Problem& problem, const mesh::Grid& grid, Cycle neighbour,
                        const std::function<void(const Cycle&)>& on_cycle);

/// Goes on from a cycle that `run_cycles` once handed over, exactly as that run would have.
Outcome resume_cycles(const Problem& problem, Cycle cycle, const std::function<void(const Cycle&)>& on_cycle);

}  // namespace inlay::adapt

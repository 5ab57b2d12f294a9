#pragma once

#include <inlay/adapt/driver.hpp>

namespace inlay::adapt {

/// Solves on `grid`, then on `refinements` grids that each halve every cell of the one before, and hands each
/// solved grid to `on_cycle`. Collective.
Outcome run_uniform(const Problem& problem, mesh::Grid grid, const std::vector<flow::Objective>& adjoints,
                    int refinements, const std::function<void(const Cycle&)>& on_cycle);

/// Goes on from a cycle that `run_uniform` once handed over.
Outcome resume_uniform(const Problem& problem, Cycle cycle, const std::vector<flow::Objective>& adjoints,
                       int refinements, const std::function<void(const Cycle&)>& on_cycle);

}  // namespace inlay::adapt

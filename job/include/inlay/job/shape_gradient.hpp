#pragma once

#include <inlay/job/job.hpp>
#include <inlay/report/result.hpp>
#include <inlay/report/view.hpp>

// The key `shape_gradient`.
namespace inlay::job {

bool wants_shape_gradient(const Job& job);

/// Gives `run` the gradients of a converged cycle, if the job wants them. Collective.
void add_shape_gradients(const Job& job, const adapt::Cycle& cycle, report::Run& run);

/// Their densities on a 3D grid's wall cells, for the report. The grid must outlive them.
std::vector<report::Layer> gradient_layers(const mesh::Grid& grid, const report::Run& run);

}  // namespace inlay::job

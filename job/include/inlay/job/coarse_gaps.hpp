#pragma once

#include <inlay/job/job.hpp>

// The key `refine_gaps`: a grid whose cells are too coarse for a gap between walls is refined there.
namespace inlay::job {

/// Refines the whole `grid`, which has orphans, if that removes them. Returns a sentence that says so, or
/// nothing if the grid stays. Collective.
std::optional<std::string> refine_coarse_gaps(const mesh::Comm& comm, const geometry::Surface* surface,
                                              const assembly::Options& options, mesh::Grid& grid);

/// The same for a prepared job's grid, whole or distributed, if it has orphans and the case allows it. The
/// sentence joins the job's warnings. Collective.
void refine_coarse_gaps(Job& job);

}  // namespace inlay::job

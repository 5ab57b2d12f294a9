#pragma once

#include <inlay/job/job.hpp>

namespace inlay::job {

/// The rotating frame that the keys or the grid's file ask for, if any. It is recorded in the keys, where the
/// stream then stands still unless it is given. The lift axis must be settled.
std::optional<flow::Rotation> settle_rotation(Case& settings, const mesh::Grid& grid);

/// Refuses, or warns of, what has no steady flow in the job's frame and periods.
void check_rotation(Job& job);

}  // namespace inlay::job

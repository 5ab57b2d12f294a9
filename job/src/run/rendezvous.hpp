#pragma once

#include <inlay/mesh/comm.hpp>

namespace inlay::job {

/// Call on catching an error that may have been thrown on this rank alone. Says whether every rank gets here
/// within seconds. If not, the others are still at work, and no collective call may follow.
bool all_ranks_failed(const mesh::Comm& comm);

}  // namespace inlay::job

#pragma once

#include <inlay/mesh/comm.hpp>

// The signal by which a batch system says that a job's time is nearly over.

namespace inlay::job {

/// Ends the work on every rank at once. It is no error, so no stage tries to recover from it.
struct TimeIsUp {};

/// From now on, SIGUSR1, SIGUSR2 and SIGXCPU are noted, and do not kill the process.
void await_scheduler_warning();

/// Throws `TimeIsUp` on all ranks if any has had one of them. Collective.
void heed_scheduler_warning(const mesh::Comm& comm);

}  // namespace inlay::job

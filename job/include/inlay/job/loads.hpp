#pragma once

#include <inlay/job/job.hpp>
#include <inlay/report/result.hpp>

namespace inlay::job {

/// Gives `run` the job's stations, with its measured points paired to them. Call it before solving. Throws
/// InputError on all ranks.
void request_loads(const Job& job, report::Run& run);

/// Measures a 3D cycle's span load, and cuts its walls at the stations of `run`. Collective.
void add_loads(const Job& job, const adapt::Cycle& cycle, report::Run& run);

}  // namespace inlay::job

#pragma once

#include <inlay/adapt/sweep.hpp>
#include <inlay/job/job.hpp>
#include <inlay/report/result.hpp>

namespace inlay::job {

/// Complete on rank zero.
struct Finished {
  report::Result result;
  std::string last_view;  ///< Empty if no grid was solved.
};

/// Solves the grids of a prepared job, saves each as it is done, and writes the output folder. A failure
/// after the work has begun ends up in the result's status. A job that is part of a `sweep` starts from that,
/// and adds to it. Collective.
Finished execute(Job& job, Log& log, adapt::Sweep* sweep = nullptr);

/// Gives `run` the status, the stop and the message of `outcome`.
void set_ending(report::Run& run, const adapt::Problem& problem, const adapt::Outcome& outcome);

}  // namespace inlay::job

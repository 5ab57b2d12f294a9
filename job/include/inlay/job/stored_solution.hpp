#pragma once

#include <inlay/job/job.hpp>

namespace inlay::job {

struct SolutionRequest {
  std::string path;
  Case settings;
  std::vector<std::string> adjoint_paths;  ///< One for each objective, if `path` does not hold them.
  std::optional<std::string> output;
};

/// A solution from a file, assembled and summarised, with the job that it belongs to.
struct StoredSolution {
  Job job;
  adapt::Cycle cycle;
};

/// The settings are those that the file states, under those of the request. With the group
/// `adaptation`, the objectives' adjoints are read too. Collective.
StoredSolution read_solution(const mesh::Comm& comm, const std::string& command, const Groups& groups,
                             const SolutionRequest& request, Log& log);

}  // namespace inlay::job

#pragma once

#include <inlay/cli/job.hpp>

namespace inlay::cli {

/// The arguments SOLUTION and CASE, the flags of `groups` and of the solution's grid, `-o` and `--json`.
std::vector<Flag> solution_flags(const Groups& groups);

/// A solution from a file, assembled and summarised, with the job that it belongs to.
struct StoredSolution {
  Job job;
  adapt::Cycle cycle;
};

/// The settings are those that the file states, under those of the case, under the flags. With the group
/// `adaptation`, the objectives' adjoints are read too. Collective.
StoredSolution read_solution(const mesh::Comm& comm, const std::string& command, const Groups& groups,
                             const Arguments& arguments, Console& console);

}  // namespace inlay::cli

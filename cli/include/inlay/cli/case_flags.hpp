#pragma once

#include <inlay/cli/commands.hpp>
#include <inlay/job/stored_solution.hpp>

// The flags that stand for a case's keys, and what a command line makes of them.
namespace inlay::cli {

/// The flags `-o` and `--json`.
std::vector<Flag> output_flags();

/// The flags of those groups' keys.
std::vector<Flag> key_flags(const job::Groups& groups);

/// The argument CASE, the flags of `groups`, and `-o`, `--json` and `--resume`.
std::vector<Flag> case_flags(const job::Groups& groups);

/// The arguments SOLUTION and CASE, the flags of `groups` and of the solution's grid, `-o` and `--json`.
std::vector<Flag> solution_flags(const job::Groups& groups);

/// The keys that were given as flags.
job::Case flag_case(const Arguments& arguments);

/// The case in the file, if there is one, under the flags.
job::Case read_case(const std::optional<std::string>& path, const Arguments& arguments);

/// The job that a command line asks for, not yet prepared.
job::Job job_of(const std::string& command, const job::Groups& groups, const Arguments& arguments);

/// The stored solution that a command line names. Collective.
job::StoredSolution solution_of(const mesh::Comm& comm, const std::string& command, const job::Groups& groups,
                                const Arguments& arguments, job::Log& log);

}  // namespace inlay::cli

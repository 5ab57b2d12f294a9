#pragma once

#include <inlay/cli/case_flags.hpp>
#include <inlay/report/result.hpp>

#include "console.hpp"

namespace inlay::cli {

/// Prints the warnings, the last line, and result.json if it is asked for. Collective.
Exit announce(const mesh::Comm& comm, Console& console, const report::Result& result,
              const std::string& answer, const std::string& folder);

/// Prepares and executes a job, and prints its table and its answer. Collective.
Exit run_job(const mesh::Comm& comm, job::Job asked, const Arguments& arguments);

}  // namespace inlay::cli

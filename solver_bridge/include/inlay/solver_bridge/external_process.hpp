#pragma once

#include <string>
#include <vector>

namespace inlay::solver_bridge {

/// A program to run, never through a shell.
struct Process {
  std::vector<std::string> words;  ///< The program, then its arguments.
  std::string folder;              ///< Where it runs. Empty for the current folder.
  double timeout = 86400;          ///< Seconds.
};

/// Runs it to its end, with its output in the file `log`. Throws RunError if it cannot start, fails, is
/// killed or times out. It and its children end if this program is interrupted. Not collective.
void run_process(const Process& process, const std::string& log);

}  // namespace inlay::solver_bridge

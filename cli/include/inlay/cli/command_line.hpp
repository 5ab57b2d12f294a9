#pragma once

#include <inlay/cli/commands.hpp>

namespace inlay::cli {

struct Invocation {
  const Command* command = nullptr;  ///< Null if the user asked only for help or the version.
  Arguments arguments;
  std::string text;  ///< That help or version.
};

/// Matches the words after the program's name to one of `commands`. Throws InputError.
Invocation parse_command_line(const std::vector<Command>& commands, std::vector<std::string> words);

}  // namespace inlay::cli

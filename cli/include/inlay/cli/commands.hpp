#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <inlay/mesh/comm.hpp>

namespace inlay::cli {

enum class Exit { done = 0, bad_input = 2, failed = 3 };

/// An option such as "--cells", or a positional argument such as "FILE".
struct Flag {
  std::string name;
  std::string value;  ///< What an option takes, for the help: "NIxNJ". Empty for a switch or a positional.
  std::string help;
  bool required = false;
  bool repeatable = false;
  std::string alias;  ///< Another spelling, such as "-o".
  std::string group;  ///< Its heading in the help.
};

/// What the user typed, by flag name. A value of the wrong kind throws InputError.
/// Numbers that follow an option one after another arrive as one value, joined by commas.
struct Arguments {
  std::map<std::string, std::vector<std::string>> given;

  bool has(const std::string& name) const { return given.contains(name); }
  std::vector<std::string> texts(const std::string& name) const;
  std::optional<std::string> text(const std::string& name) const;
  std::optional<double> number(const std::string& name) const;
  std::optional<std::int64_t> integer(const std::string& name) const;
};

/// The file `<name>_command.cpp` defines `Command <name>_command()`, and the build lists it.
struct Command {
  std::string name;
  std::string summary;
  std::vector<Flag> flags;
  /// Runs on every rank, and prints on rank zero only. May throw InputError or RunError, on any ranks.
  std::function<Exit(const mesh::Comm&, const Arguments&)> run;
  std::string example;  ///< Ends the help.
};

std::vector<Command> all_commands();

}  // namespace inlay::cli

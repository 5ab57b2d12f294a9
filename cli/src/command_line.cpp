#include <inlay/cli/command_line.hpp>

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <inlay/job/version.hpp>
#include <inlay/job/words.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::cli {
namespace {

bool is_option(const std::string& word) {
  return word.size() > 1 && word[0] == '-' && !job::parse_number(word);
}

std::string overview(const std::vector<Command>& commands) {
  std::string text =
      "Inlay adapts structured CFD grids to lift, drag or moment, with overset patches.\n\n"
      "Usage: inlay COMMAND [OPTIONS]\n\n";
  for (const Command& command : commands) text += fmt::format("  {:<10}{}\n", command.name, command.summary);
  return text +
         "\nTry: inlay adapt --airfoil naca0012 --mach 0.8 --alpha 1.25\n"
         "\"inlay COMMAND --help\" lists a command's options. Any command runs under mpirun.\n"
         "Exit status: 0 done; 2 bad input; 3 not converged, invalid grid or tolerance not reached.\n";
}

const Command& find_command(const std::vector<Command>& commands, const std::string& name) {
  std::vector<std::string> names;
  for (const Command& command : commands) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  throw InputError(fmt::format("Unknown command \"{}\".{}", name, job::suggestion(name, names)));
}

/// Refuses unknown options, and joins the numbers after an option: "0.25 0 0" becomes "0.25,0,0".
std::vector<std::string> checked_words(const Command& command, const std::vector<std::string>& words) {
  std::vector<std::string> names{"--help"}, checked;
  for (const Flag& flag : command.flags) {
    if (is_option(flag.name)) names.push_back(flag.name);
  }
  for (std::size_t n = 0; n < words.size(); ++n) {
    if (words[n] == "--") {
      checked.insert(checked.end(), words.begin() + std::ptrdiff_t(n), words.end());
      break;
    }
    checked.push_back(words[n]);
    if (!is_option(words[n]) || words[n] == "-h" || words[n] == "--help") continue;
    const std::string name = words[n].substr(0, words[n].find('='));
    const auto flag = std::ranges::find_if(
        command.flags, [&](const Flag& known) { return known.name == name || known.alias == name; });
    if (flag == command.flags.end()) {
      throw InputError(fmt::format("Unknown flag \"{}\" for \"inlay {}\".{}", name, command.name,
                                   job::suggestion(name, names)));
    }
    if (flag->value.empty() || name != words[n]) continue;
    if (n + 1 == words.size() || words[n + 1].starts_with("--")) {
      throw InputError(fmt::format("{} needs a value: {}.", name, flag->value));
    }
    checked.push_back(words[++n]);
    if (!job::parse_number(words[n])) continue;
    while (n + 1 < words.size() && job::parse_number(words[n + 1])) checked.back() += "," + words[++n];
  }
  return checked;
}

CLI::Option* declare(CLI::App& app, const Flag& flag) {
  const std::string names = flag.alias.empty() ? flag.name : flag.alias + "," + flag.name;
  CLI::Option* option = nullptr;
  if (is_option(flag.name) && flag.value.empty()) {
    option = app.add_flag(names, flag.help);
  } else {
    option = app.add_option(names, CLI::callback_t{}, flag.help)->option_text(flag.value);
    if (is_option(flag.name)) {
      option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    } else if (flag.repeatable) {
      option->expected(1, -1)->allow_extra_args();
    }
  }
  if (!flag.group.empty()) option->group(flag.group);
  return option->required(flag.required);
}

}  // namespace

Invocation parse_command_line(const std::vector<Command>& commands, std::vector<std::string> words) {
  if (words.size() > 1 && words[0] == "help") words = {words[1], "--help"};
  if (words.empty() || words[0] == "help" || words[0] == "-h" || words[0] == "--help") {
    return {.text = overview(commands)};
  }
  if (words[0] == "--version") return {.text = "inlay " + job::version() + "\n"};

  const Command& command = find_command(commands, words[0]);
  words = checked_words(command, {words.begin() + 1, words.end()});
  CLI::App app(command.summary, "inlay " + command.name);
  app.get_formatter()->column_width(34);
  app.footer(command.example.empty() ? "" : "Example: " + command.example);
  std::vector<CLI::Option*> options;
  for (const Flag& flag : command.flags) options.push_back(declare(app, flag));
  try {
    app.parse(std::vector(words.rbegin(), words.rend()));
  } catch (const CLI::CallForHelp&) {
    return {.text = app.help()};
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}. See \"inlay {} --help\".", error.what(), command.name));
  }
  Invocation invocation{.command = &command};
  for (std::size_t n = 0; n < options.size(); ++n) {
    if (options[n]->count() > 0) invocation.arguments.given[command.flags[n].name] = options[n]->results();
  }
  return invocation;
}

}  // namespace inlay::cli

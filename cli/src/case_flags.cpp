#include <inlay/cli/case_flags.hpp>

#include <algorithm>
#include <array>

#include <inlay/job/example_cases.hpp>
#include <inlay/job/output_folder.hpp>

namespace inlay::cli {

std::vector<Flag> output_flags() {
  return {{.name = "--output",
           .value = "DIR",
           .help = "The output folder; earlier results there move to DIR/earlier [results/NAME]",
           .alias = "-o"},
          {.name = "--json", .help = "Print result.json alone on stdout, and progress on stderr"}};
}

std::vector<Flag> key_flags(const job::Groups& groups) {
  constexpr std::array headings{
      "Grid",       "Overset assembly", "Motion and unstructured grids", "Flow",  "Solver", "Solver",
      "Adaptation", "Another solver",   "Another solver's files",        "Study", "Loads",  "Polar",
      "Shape"};
  static_assert(headings.size() == int(job::Group::shape) + 1);
  std::vector<Flag> flags;
  for (const job::Key& key : job::all_keys()) {
    if (std::ranges::count(groups, key.group) == 0) continue;
    Flag flag{key.flag(), key.value, key.help, false, key.repeatable(), "", headings[int(key.group)]};
    if (!key.fallback.empty()) flag.help += " [" + key.fallback + "]";
    flags.push_back(flag);
    if (key.kind != job::Kind::truth) continue;
    flag.name.insert(2, "no-");
    flag.help = "The opposite";
    flags.push_back(flag);
  }
  return flags;
}

std::vector<Flag> case_flags(const job::Groups& groups) {
  std::vector<Flag> flags{
      {.name = "CASE", .help = "A TOML file with the keys below, such as mach = 0.8, or an example's name"}};
  for (const auto& more : {output_flags(), key_flags(groups)})
    flags.insert(flags.end(), more.begin(), more.end());
  flags.push_back({.name = "--resume", .help = "Go on from the last grid saved in the output folder"});
  return flags;
}

std::vector<Flag> solution_flags(const job::Groups& groups) {
  std::vector<Flag> flags{
      {.name = "SOLUTION", .help = "A CGNS file with a grid and its flow", .required = true},
      {.name = "CASE", .help = "A TOML file with the keys below"},
      {.name = "--case", .value = "FILE", .help = "The same"}};
  for (const auto& more : {output_flags(), key_flags(groups)})
    flags.insert(flags.end(), more.begin(), more.end());
  const bool refines = std::ranges::count(groups, job::Group::adaptation) > 0;
  for (const Flag& flag : key_flags({job::Group::grid, job::Group::solver})) {
    if (flag.name == "--boundary" || (refines && (flag.name == "--surface" || flag.name == "--method")))
      flags.push_back(flag);
  }
  return flags;
}

job::Case flag_case(const Arguments& arguments) {
  job::Case flags;
  for (const job::Key& key : job::all_keys()) {
    std::vector<std::string> words = arguments.texts(key.flag());
    if (key.kind == job::Kind::truth && arguments.has(key.flag().insert(2, "no-"))) words = {"false"};
    if (words.empty()) continue;
    if (!key.repeatable()) words = {words.back()};
    if (key.kind == job::Kind::texts && words.size() == 1 && words[0].starts_with('[')) {
      words = job::parse_case(key.name + " = " + words[0], key.flag(), "").common.words(key.name);
    }
    flags.set(key.name, words, {key.flag()});
  }
  return flags;
}

job::Case read_case(const std::optional<std::string>& path, const Arguments& arguments) {
  job::Case settings = path ? job::read_case_file(job::find_case(*path)).common : job::Case{};
  settings.override_with(flag_case(arguments));
  return settings;
}

job::Job job_of(const std::string& command, const job::Groups& groups, const Arguments& arguments) {
  job::Job asked{
      .command = command, .groups = groups, .settings = read_case(arguments.text("CASE"), arguments)};
  asked.title = job::case_title(asked.settings);
  asked.folder = job::output_path(arguments.text("--output"), asked.title, command);
  if (arguments.has("--resume")) asked.earlier = job::Earlier::resume;
  return asked;
}

job::StoredSolution solution_of(const mesh::Comm& comm, const std::string& command, const job::Groups& groups,
                                const Arguments& arguments, job::Log& log) {
  job::SolutionRequest request{.path = *arguments.text("SOLUTION"),
                               .adjoint_paths = arguments.texts("--adjoint"),
                               .output = arguments.text("--output")};
  Arguments keys = arguments;
  keys.given.erase("--adjoint");  // Here it names files.
  comm.together([&] {
    request.settings = read_case(arguments.text(arguments.has("--case") ? "--case" : "CASE"), keys);
  });
  return job::read_solution(comm, command, groups, request, log);
}

}  // namespace inlay::cli

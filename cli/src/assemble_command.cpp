#include <fmt/format.h>

#include <filesystem>

#include <inlay/cli/case_flags.hpp>
#include <inlay/job/assemble.hpp>
#include <inlay/job/example_cases.hpp>
#include <inlay/job/words.hpp>
#include <inlay/mesh/error.hpp>

#include "console.hpp"

namespace inlay::cli {
namespace {

/// The files on the command line are one case, or grids, or both.
job::Case case_of(Arguments arguments) {
  std::optional<std::string> case_file;
  for (const std::string& path : arguments.texts("FILE")) {
    if (job::lower_case(std::filesystem::path(path).extension().string()) != ".toml" &&
        !job::find_example(path)) {
      arguments.given["--grid"].push_back(path);
    } else if (case_file) {
      throw InputError(fmt::format("{} and {} are both cases. Give one case, or grids.", *case_file, path));
    } else {
      case_file = path;
    }
  }
  return read_case(case_file, arguments);
}

Exit run_assemble(const mesh::Comm& comm, const Arguments& arguments) {
  Console console(comm, arguments.has("--json"));
  job::Case settings;
  comm.together([&] { settings = case_of(arguments); });
  return job::assemble_case(comm, std::move(settings), arguments.text("--output"), console) ? Exit::done
                                                                                            : Exit::failed;
}

}  // namespace

Command assemble_command() {
  std::vector<Flag> flags{
      {.name = "FILE", .help = "A TOML case, or the grids to assemble", .repeatable = true}};
  for (const auto& more : {output_flags(), key_flags(job::assembly_groups())})
    flags.insert(flags.end(), more.begin(), more.end());
  return {"assemble", "Cut holes and find donors in overset grids", flags, run_assemble,
          "inlay assemble wing.cgns body.cgns background.cgns"};
}

}  // namespace inlay::cli

#include <fmt/format.h>

#include <filesystem>

#include <inlay/cli/case_flags.hpp>
#include <inlay/io/cgns_file.hpp>
#include <inlay/io/cgns_unstructured.hpp>
#include <inlay/job/assemble.hpp>
#include <inlay/job/example_cases.hpp>
#include <inlay/job/grid_output.hpp>
#include <inlay/job/output_folder.hpp>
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

/// The grid file that `--format` asks for in the output folder, ready to be written.
job::GridOutput grid_output(const job::Case& settings, const std::string& folder,
                            const Arguments& arguments) {
  const std::string format = *arguments.text("--format");
  if (std::ranges::any_of(settings.words("grid"), io::is_unstructured))
    throw InputError("--format applies only to structured grids.");
  const char* ending = format == "plot3d"        ? "xyz"
                       : format == "plot3d-text" ? "fmt"
                       : format == "vtk"         ? "vtm"
                                                 : "cgns";
  const job::GridOutput output(fmt::format("{}/grid.{}", folder, ending), format);
  output.prepare(job::input_files(settings), arguments.has("--overwrite"));
  return output;
}

/// Copies the grid from `solution.cgns`, with its iblank where the format has a place for it.
std::string write_grid(const job::GridOutput& output, const std::string& folder) {
  io::SolutionFile solution(folder + "/solution.cgns");
  auto status = solution.status();
  if (!status) return output.write(solution.grid());
  const mesh::Overset overset{std::move(*status)};
  return output.write(solution.grid(), {&overset});
}

Exit run_assemble(const mesh::Comm& comm, const Arguments& arguments) {
  Console console(comm, arguments.has("--json"));
  job::Case settings;
  comm.together([&] { settings = case_of(arguments); });
  const std::string folder =
      job::output_path(arguments.text("--output"), job::case_title(settings), "assemble");
  std::optional<job::GridOutput> output;
  if (arguments.has("--format")) comm.on_root([&] { output = grid_output(settings, folder, arguments); });
  const bool sound = job::assemble_case(comm, std::move(settings), folder, console);
  comm.on_root([&] {
    if (output) console.line(write_grid(*output, folder));
  });
  return sound ? Exit::done : Exit::failed;
}

}  // namespace

Command assemble_command() {
  std::vector<Flag> flags{
      {.name = "FILE", .help = "A TOML case, or the grids to assemble", .repeatable = true},
      {.name = "--format",
       .value = "NAME",
       .help = "Write DIR/grid.* too, as cgns, adf, adflow, plot3d, plot3d-text or vtk"},
      {.name = "--overwrite", .help = "Replace that file if it exists"}};
  for (const auto& more : {output_flags(), key_flags(job::assembly_groups())})
    flags.insert(flags.end(), more.begin(), more.end());
  // These set the wall spacing of a generated grid.
  for (const Flag& flag : key_flags({job::Group::flow})) {
    if (flag.name == "--reynolds" || flag.name == "--model") flags.push_back(flag);
  }
  return {"assemble", "Cut holes and find donors in overset grids", flags, run_assemble,
          "inlay assemble wing.cgns body.cgns background.cgns"};
}

}  // namespace inlay::cli

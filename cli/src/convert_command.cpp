#include <fmt/format.h>

#include <inlay/cli/commands.hpp>
#include <inlay/io/cgns_file.hpp>
#include <inlay/io/file_kind.hpp>
#include <inlay/job/grid_output.hpp>
#include <inlay/mesh/periodic.hpp>

namespace inlay::cli {
namespace {

bool states_more_than_a_grid(const mesh::Grid& grid) {
  const auto keeps = [](const auto& part) { return !part.kept.empty(); };
  return is_periodic(grid) || keeps(grid.form.facts) ||
         std::ranges::any_of(grid.blocks, [&](const mesh::Block& block) {
           return keeps(block.form) || !block.form.units.empty() ||
                  std::ranges::any_of(block.boundaries, keeps) ||
                  std::ranges::any_of(block.connections, keeps);
         });
}

void convert(const Arguments& arguments) {
  const std::string in = *arguments.text("IN"), out = *arguments.text("OUT");
  const job::GridOutput output(out, arguments.text("--format"));
  const io::ReadOptions options{.infer = !arguments.has("--no-infer"),
                                .on_note = [](const std::string& note) { fmt::print("note: {}\n", note); }};
  std::optional<io::SolutionFile> solution;
  if (io::file_kind(in) == io::FileKind::cgns) solution.emplace(in, options);
  const mesh::Grid grid = solution ? solution->grid() : io::read_grid(in, options);
  output.prepare({in}, arguments.has("--overwrite"));

  io::Contents contents;
  mesh::Overset overset;
  const auto components = solution ? solution->components() : std::vector<std::string>{};
  if (output.is_plot3d()) {
    if (!components.empty())
      options.on_note(fmt::format("{}: a Plot3D grid has no place for the solution.", out));
  } else {
    if (solution) contents.text = solution->text();
    if (!contents.text.empty()) contents.format = solution->format();
    if (!components.empty()) contents.fields.push_back({"solution", components, solution->field(components)});
    if (auto status = solution ? solution->status() : std::nullopt) {
      overset.status = std::move(*status);
      contents.overset = &overset;
    }
  }
  const std::string written = output.write(grid, contents);
  if (grid.level_count() > 1 && !output.is_cgns()) {
    options.on_note(fmt::format("{}: the patches are written as plain overset blocks.", out));
  }
  const mesh::FileFacts& facts = grid.form.facts;
  for (const std::string& warning : facts.warnings) options.on_note(warning);
  if (!output.is_cgns() && states_more_than_a_grid(grid))
    options.on_note(
        fmt::format("{}: has no place for units, boundary data, periodicity or a reference state.", out));
  fmt::print("{}\n", written);
}

}  // namespace

Command convert_command() {
  return {"convert",
          "Convert a grid between CGNS, Plot3D and VTK",
          {{.name = "IN", .help = "The grid, in any format", .required = true},
           {.name = "OUT",
            .help = "Ends in .cgns, .xyz (binary Plot3D), .fmt (text Plot3D) or .vtm",
            .required = true},
           {.name = "--format",
            .value = "NAME",
            .help = "cgns, adf, adflow, plot3d, plot3d-text or vtk, whatever OUT ends in"},
           {.name = "--no-infer", .help = "Add no connections or conditions that the input lacks"},
           {.name = "--overwrite", .help = "Replace OUT if it exists"}},
          [](const mesh::Comm& comm, const Arguments& arguments) {
            comm.on_root([&] { convert(arguments); });
            return Exit::done;
          },
          "inlay convert n0012.p2dfmt n0012.cgns"};
}

}  // namespace inlay::cli

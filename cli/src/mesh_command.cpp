#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/adapt/refinement.hpp>
#include <inlay/cli/case_flags.hpp>
#include <inlay/geometry/catalogue.hpp>
#include <inlay/io/quality.hpp>
#include <inlay/job/case_grid.hpp>
#include <inlay/job/grid_output.hpp>
#include <inlay/mesh/error.hpp>

#include "console.hpp"

namespace inlay::cli {
namespace {

/// Halves every cell as often as the case asks.
void refine(job::Geometry& made, int times) {
  if (times == 0) return;
  if (std::ldexp(double(made.grid.cell_count()), made.grid.dim * times) > 1e8) {
    throw InputError(fmt::format("--refine {} would give more than 100 million cells.", times));
  }
  const geometry::Surface surface = made.surface ? *made.surface : geometry::Surface(made.grid);
  for (int n = 0; n < times; ++n) made.grid = adapt::refine_uniformly(made.grid, &surface);
}

std::string quality_line(const mesh::Grid& grid) {
  const io::GridQuality quality = io::measure(grid);
  std::string line = fmt::format("Largest skew {:.2g} degrees, growth {:.3g}, aspect ratio {:.3g}.",
                                 quality.skew.value, quality.growth.value, quality.aspect_ratio.value);
  if (!quality.thinnest_at_wall) return line;
  return line + fmt::format(" Wall cells are {:.2g} to {:.2g} high.", quality.thinnest_at_wall->value,
                            quality.thickest_at_wall->value);
}

void write_mesh(const mesh::Comm& comm, const Arguments& arguments) {
  Console console(comm, false);
  job::Case settings = read_case(arguments.text("CASE"), arguments);
  if (!settings.has("airfoil") && !settings.has("generate") && !settings.has("grid")) {
    throw InputError(
        "Say what to generate: --airfoil naca0012, or --generate with a name that --help lists.");
  }
  const job::GridOutput output(*arguments.text("--output"), arguments.text("--format"));
  std::vector<std::string> inputs = arguments.texts("CASE");
  for (const auto& [key, path] : settings.files()) inputs.push_back(path);
  output.prepare(inputs, arguments.has("--overwrite"));
  job::Geometry made =
      job::load_geometry(settings, comm, [&](const std::string& note) { console.line(note); }, false);
  refine(made, int(*settings.number("refine")));
  console.line(output.write(made.grid));
  console.line(quality_line(made.grid));
}

std::string catalogue_help() {
  std::string help = "\n\nNames for --generate, with their defaults:";
  for (const geometry::CatalogueEntry& entry : geometry::catalogue()) {
    std::vector<std::string> defaults;
    if (entry.has_gaps)
      defaults.emplace_back("cells from the gaps");
    else if (!entry.defaults.cells.empty())
      defaults.push_back(fmt::format("{} cells", fmt::join(entry.defaults.cells, "x")));
    for (const auto& [name, value] : entry.defaults.parameters)
      defaults.push_back(fmt::format("{}={}", name, value));
    help += fmt::format("\n  {:<16}{} [{}]", entry.defaults.name, entry.summary, fmt::join(defaults, ", "));
  }
  return help;
}

}  // namespace

Command mesh_command() {
  std::vector<Flag> flags{{.name = "CASE", .help = "A case file, whose grid is written"},
                          {.name = "--output",
                           .value = "FILE",
                           .help = "Ends in .cgns, .xyz (binary Plot3D), .fmt (text Plot3D) or .vtm",
                           .required = true,
                           .alias = "-o"},
                          {.name = "--format",
                           .value = "NAME",
                           .help = "cgns, adf, adflow, plot3d, plot3d-text or vtk, whatever FILE ends in"},
                          {.name = "--overwrite", .help = "Replace FILE if it exists"}};
  for (const Flag& flag : key_flags({job::Group::grid, job::Group::flow})) {
    if (flag.group == "Grid" || flag.name == "--reynolds" || flag.name == "--model") flags.push_back(flag);
  }
  return {"mesh", "Generate a grid and write it to a file", flags,
          [](const mesh::Comm& comm, const Arguments& arguments) {
            comm.on_root([&] { write_mesh(comm, arguments); });
            return Exit::done;
          },
          "inlay mesh --airfoil naca2412 --cells 438x192 -o naca2412.cgns" + catalogue_help()};
}

}  // namespace inlay::cli

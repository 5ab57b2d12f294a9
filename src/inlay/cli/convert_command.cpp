#include <filesystem>

#include <fmt/core.h>

#include <inlay/cli/commands.hpp>
#include <inlay/io/cgns_file.hpp>
#include <inlay/io/file_kind.hpp>
#include <inlay/io/plot3d_file.hpp>
#include <inlay/io/text.hpp>
#include <inlay/io/vtk_file.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::cli {
namespace {

namespace fs = std::filesystem;

enum class Format { hdf5, adf, adflow, plot3d_text, plot3d_binary, vtk };

Format choose_format(const std::string& path, const std::optional<std::string>& name) {
  using enum Format;
  static const std::map<std::string, Format> names{{"cgns", hdf5},
                                                   {"adf", adf},
                                                   {"adflow", adflow},
                                                   {"plot3d", plot3d_binary},
                                                   {"plot3d-text", plot3d_text},
                                                   {"vtk", vtk}};
  static const std::map<std::string, Format> extensions{
      {".cgns", hdf5},         {".hdf", hdf5},           {".adf", adf},           {".vtm", vtk},
      {".xyz", plot3d_binary}, {".x", plot3d_binary},    {".g", plot3d_binary},   {".p3d", plot3d_binary},
      {".p2d", plot3d_binary}, {".bin", plot3d_binary},  {".grd", plot3d_binary}, {".in", plot3d_binary},
      {".fmt", plot3d_text},   {".p3dfmt", plot3d_text}, {".p2dfmt", plot3d_text}};
  const std::string extension = io::lower_case(fs::path(path).extension().string());
  if (extension == ".nmf")
    throw InputError(fmt::format("{}: name the Plot3D grid; its map is written beside it.", path));
  if (name && names.contains(*name)) return names.at(*name);
  if (name)
    throw InputError(fmt::format("--format {}: use cgns, adf, adflow, plot3d, plot3d-text or vtk.", *name));
  if (extensions.contains(extension)) return extensions.at(extension);
  throw InputError(
      fmt::format("{}: the name does not tell the format. End it in .cgns, .xyz (binary Plot3D), .fmt "
                  "(text Plot3D) or .vtm, or give --format.",
                  path));
}

bool is_plot3d(Format format) { return format == Format::plot3d_text || format == Format::plot3d_binary; }

/// Keeps the input, and without `overwrite` any other file, from being replaced.
void check_targets(const std::string& in, const std::string& out, Format format, bool overwrite) {
  std::error_code ignored;
  if (fs::equivalent(in, out, ignored))
    throw InputError(fmt::format("{}: is the input; choose another name.", out));
  std::vector targets{out};
  if (is_plot3d(format)) targets.push_back(io::map_path(out));
  for (const std::string& target : targets) {
    if (overwrite || !fs::exists(target, ignored)) continue;
    throw InputError(fmt::format("{}: exists already. Choose another name, or give --overwrite.", target));
  }
  const fs::path folder = fs::path(out).parent_path();
  if (!folder.empty()) fs::create_directories(folder, ignored);
}

void convert(const Arguments& arguments) {
  const std::string in = *arguments.text("IN"), out = *arguments.text("OUT");
  const Format format = choose_format(out, arguments.text("--format"));
  const io::ReadOptions options{.infer = !arguments.has("--no-infer"),
                                .on_note = [](const std::string& note) { fmt::print("note: {}\n", note); }};
  std::optional<io::SolutionFile> solution;
  if (io::file_kind(in) == io::FileKind::cgns) solution.emplace(in, options);
  const mesh::Grid grid = solution ? solution->grid() : io::read_grid(in, options);
  check_targets(in, out, format, arguments.has("--overwrite"));

  io::Contents contents;
  mesh::Overset overset;
  const auto components = solution ? solution->components() : std::vector<std::string>{};
  if (is_plot3d(format)) {
    if (!components.empty())
      options.on_note(fmt::format("{}: a Plot3D grid has no place for the solution.", out));
    io::write_plot3d(out, grid,
                     format == Format::plot3d_text ? io::Plot3dEncoding::text : io::Plot3dEncoding::binary);
  } else {
    if (solution) contents.text = solution->text();
    if (!components.empty()) contents.fields.push_back({"solution", components, solution->field(components)});
    if (auto status = solution ? solution->status() : std::nullopt) {
      overset.status = std::move(*status);
      contents.overset = &overset;
    }
    format == Format::vtk
        ? io::write_vtk(out, grid, contents)
        : io::write_cgns(out, grid, contents, {format == Format::adf, format == Format::adflow});
  }
  if (grid.level_count() > 1 && (is_plot3d(format) || format == Format::vtk)) {
    options.on_note(fmt::format("{}: the patches are written as plain overset blocks.", out));
  }
  fmt::print("Wrote {}{}: {} cells in {} block{}.\n", out,
             is_plot3d(format) ? " and " + io::map_path(out) : "", grid.cell_count(), grid.blocks.size(),
             grid.blocks.size() == 1 ? "" : "s");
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

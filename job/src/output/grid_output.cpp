#include <inlay/job/grid_output.hpp>

#include <fmt/format.h>

#include <filesystem>
#include <map>

#include <inlay/io/cgns_file.hpp>
#include <inlay/io/plot3d_file.hpp>
#include <inlay/io/text.hpp>
#include <inlay/io/vtk_file.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::job {
namespace {

namespace fs = std::filesystem;
using Format = GridOutput::Format;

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

}  // namespace

GridOutput::GridOutput(const std::string& path, const std::optional<std::string>& format)
    : path_(path), format_(choose_format(path, format)) {}

void GridOutput::prepare(const std::vector<std::string>& inputs, bool overwrite) const {
  std::error_code ignored;
  for (const std::string& input : inputs) {
    if (!fs::equivalent(input, path_, ignored)) continue;
    throw InputError(fmt::format("{}: is the input; choose another name.", path_));
  }
  std::vector targets{path_};
  if (is_plot3d()) targets.push_back(io::map_path(path_));
  for (const std::string& target : targets) {
    if (overwrite || !fs::exists(target, ignored)) continue;
    throw InputError(fmt::format("{}: exists already. Choose another name, or give --overwrite.", target));
  }
  const fs::path folder = fs::path(path_).parent_path();
  if (!folder.empty()) fs::create_directories(folder, ignored);
}

std::string GridOutput::write(const mesh::Grid& grid, const io::Contents& contents) const {
  if (is_plot3d()) {
    io::write_plot3d(path_, grid,
                     format_ == Format::plot3d_text ? io::Plot3dEncoding::text : io::Plot3dEncoding::binary);
  } else if (is_cgns()) {
    io::write_cgns(path_, grid, contents, {format_ == Format::adf, format_ == Format::adflow});
  } else {
    io::write_vtk(path_, grid, contents);
  }
  return fmt::format("Wrote {}{}: {} cells in {} block{}.", path_,
                     is_plot3d() ? " and " + io::map_path(path_) : "", grid.cell_count(), grid.blocks.size(),
                     grid.blocks.size() == 1 ? "" : "s");
}

}  // namespace inlay::job

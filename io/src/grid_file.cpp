#include <inlay/io/grid_file.hpp>

#include <set>
#include <utility>

#include <fmt/format.h>

#include <inlay/io/file_kind.hpp>
#include <inlay/io/limits.hpp>
#include <inlay/mesh/error.hpp>

#include "file_grid.hpp"
#include "inference/faces.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

Notify notifier(const ReadOptions& options) {
  return options.on_note ? options.on_note : [](const std::string&) {};
}

}  // namespace

FileGrid read_zones(const std::string& path, const ReadOptions& options) {
  const Notify note = notifier(options);
  switch (file_kind(path)) {
    case FileKind::cgns:
      return read_cgns_zones(path, note, options.skip_unstructured);
    case FileKind::plot3d:
      return read_plot3d_zones(path, note);
    case FileKind::vtk:
      return read_vtk_zones(path, note);
    case FileKind::stl:
      throw InputError(fmt::format("{}: holds an STL surface, not a grid.", path));
    case FileKind::airfoil:
      break;
  }
  throw InputError(
      fmt::format("{}: is text, but not a Plot3D grid. For an airfoil's points, use --airfoil.", path));
}

void load_points(FileGrid& file) {
  double count = 0;
  for (const Zone& zone : file.zones) count += zone.read_points ? double(zone.nodes.size()) : 0;
  require_memory(2 * sizeof(Point) * count, fmt::format("{}: a grid of {:.0f} nodes", file.source, count));
  for (Zone& zone : file.zones) {
    if (zone.read_points) zone.points = std::exchange(zone.read_points, nullptr)(zone.nodes);
  }
}

Grid finish_reading(std::vector<FileGrid> files, const ReadOptions& options, const Skin& skin) {
  const Notify note = notifier(options);
  std::vector<Grid> grids;
  std::vector<Inferable> inferable;
  check_holes(files);
  for (FileGrid& file : files) {
    std::vector<bool> has_donors;
    for (const Zone& zone : file.zones) has_donors.push_back(zone.has_donors);
    const Grid& grid = grids.emplace_back(from_file_grid(std::move(file), skin.from(inferable.size()), note));
    // A file that gives some conditions has forgotten the rest, unless donors stand in for overset faces.
    const bool bare = std::ranges::all_of(grid.blocks, [](const Block& b) { return b.boundaries.empty(); });
    for (int b = 0; b < grid.root_count(); ++b) {
      inferable.push_back(bare            ? Inferable::anything
                          : has_donors[b] ? Inferable::overset
                                          : Inferable::nothing);
    }
  }
  Grid grid = join_grids(std::move(grids));
  // A range keeps its faces from being connected, and a whole face must know what is.
  for (const Condition& condition : options.conditions) {
    if (!condition.range.empty()) apply_condition(grid, condition);
  }
  if (options.infer) connect_by_geometry(grid, skin, note);
  for (const Condition& condition : options.conditions) apply_condition(grid, condition);
  if (options.infer) {
    infer_from_names(grid, note);
    close_gaps(grid, note);
    infer_from_shape(grid, skin, inferable, note);
    open_far_boundaries(grid, skin, note);
  }
  return grid;
}

Grid read_grids(const std::vector<std::string>& paths, const ReadOptions& options) {
  std::vector<FileGrid> files;
  for (const std::string& path : paths) load_points(files.emplace_back(read_zones(path, options)));
  return finish_reading(std::move(files), options);
}

Grid read_grid(const std::string& path, const ReadOptions& options) { return read_grids({path}, options); }

Grid join_grids(std::vector<Grid> grids) {
  if (grids.empty()) throw InputError("No grid is given.");
  if (grids.size() == 1) return std::move(grids[0]);
  Grid all{.dim = grids[0].dim, .form = grids[0].form};
  struct Origin {
    int level, grid, block;
  };
  std::vector<Origin> order;
  std::vector<std::vector<int>> numbers;
  FileFacts facts{grids[0].form.facts.kept};
  for (int g = 0; g < grids.size(); ++g) {
    const Grid& grid = grids[g];
    if (grid.dim != all.dim) {
      throw InputError(
          fmt::format("{} is {}D, but {} is {}D.", grid.source, grid.dim, grids[0].source, all.dim));
    }
    if (grid.level_count() > 1) {
      if (std::ranges::any_of(order, &Origin::level) && grid.coupling != all.coupling) {
        throw InputError(
            fmt::format("{}: its patches are coupled unlike those of {}.", grid.source, all.source));
      }
      all.coupling = grid.coupling;
    }
    // The fullest form has room for every block's own.
    if (std::pair(span_planes(grid), grid.form.file_dim) > std::pair(span_planes(all), all.form.file_dim)) {
      all.form = grid.form;
    }
    const FileFacts& own = grid.form.facts;
    // A frame that only a later file states is then that of all.
    if (std::ranges::count(facts.kept, "RotatingCoordinates_t", &FileNode::label) == 0) {
      std::ranges::copy_if(own.kept, std::back_inserter(facts.kept),
                           [](const FileNode& node) { return node.label == "RotatingCoordinates_t"; });
    }
    facts.reference.insert(own.reference.begin(), own.reference.end());
    facts.warnings.insert(facts.warnings.end(), own.warnings.begin(), own.warnings.end());
    facts.unsupported.insert(facts.unsupported.end(), own.unsupported.begin(), own.unsupported.end());
    all.source += (g > 0 ? " + " : "") + grid.source;
    for (int b = 0; b < grid.blocks.size(); ++b) order.push_back({grid.place(b).level, g, b});
    numbers.emplace_back(grid.blocks.size());
  }
  all.form.facts = std::move(facts);
  std::ranges::stable_sort(order, {}, &Origin::level);
  for (int n = 0; n < order.size(); ++n) numbers[order[n].grid][order[n].block] = n;
  std::set<std::string> names;
  for (const auto [level, g, b] : order) {
    Block& block = all.blocks.emplace_back(std::move(grids[g].blocks[b]));
    while (!names.insert(block.name).second) block.name += fmt::format(".{}", g + 1);
    for (Connection& connection : block.connections) connection.donor = numbers[g][connection.donor];
    if (block.patch) block.patch->root = numbers[g][block.patch->root];
  }
  return all;
}

}  // namespace inlay::io

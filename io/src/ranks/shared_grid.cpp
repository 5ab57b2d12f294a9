// Brings each rank its window of a grid, from the files or from rank zero.
#include <fmt/format.h>

#include <inlay/io/distributed.hpp>
#include <inlay/io/limits.hpp>
#include <inlay/mesh/ranks/fetch.hpp>

#include "file_grid.hpp"
#include "inference/faces.hpp"
#include "ranks/outline_broadcast.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

void take_nodes(std::vector<Block> from, Grid& grid) {
  for (std::size_t b = 0; b < from.size(); ++b) {
    grid.blocks[b].nodes = from[b].nodes;
    grid.blocks[b].points = std::move(from[b].points);
  }
}

/// Whether the grid is 3D whatever its nodes are, and nothing but its handedness depends on the inner ones.
bool can_read_windows(const FileGrid& file) {
  const auto thickness = [](const Zone& zone) { return std::ranges::min(zone.nodes.hi); };
  return std::ranges::any_of(file.zones, [&](const Zone& zone) { return thickness(zone) > 2; }) &&
         std::ranges::all_of(file.zones, [&](const Zone& zone) {
           return zone.read_points && thickness(zone) > 1 && !zone.patch && zone.holes.empty();
         });
}

void read_window(const std::string& source, const Zone& zone, const Box& cells, Block& block) {
  if (cells.empty()) return;
  block.nodes = nodes_of(cells, 3);
  const Transform reversal{.sign = {-1, 1, 1}, .offset = {block.cells.hi[0], 0, 0}};
  const Box in_file = zone.left_handed ? nodes_of(reversal.cells(cells), 3) : block.nodes;
  block.points = std::vector<Point>();
  block.points = zone.read_points(in_file);
  check_finite(source, zone, in_file, block.points);
  for (const Index row : zone.left_handed ? layer(block.nodes, {0, false}) : Box())
    std::ranges::reverse(std::span(&block.point(row), block.nodes.extent(0)));
}

/// Blocks that have only their cells, and this rank's nodes. Finds which zones are left-handed.
SharedGrid read_windows(const Comm& comm, std::vector<FileGrid>& files) {
  Grid grid;
  std::vector<std::pair<const std::string*, Zone*>> zones;
  for (FileGrid& file : files) {
    for (Zone& zone : file.zones) {
      grid.blocks.emplace_back().cells.hi = zone.nodes.hi - Index(1, 1, 1);
      zones.emplace_back(&file.source, &zone);
    }
  }
  Territory territory = Territory::by_cells(comm, grid);
  const auto read = [&](int b) {
    read_window(*zones[b].first, *zones[b].second, territory.window()[b], grid.blocks[b]);
  };
  std::vector<double> balances(zones.size());
  comm.together([&] {
    require_memory(2 * sizeof(Point) * double(grid.cell_count()) / comm.size(),
                   fmt::format("{}: a rank's part of {} cells", files[0].source, grid.cell_count()));
    for (int b = 0; b < zones.size(); ++b) read(b);
    for (const Tile& tile : territory.own())
      balances[tile.block] += double(handedness(grid.blocks[tile.block], 3, tile.cells));
  });
  comm.sum(balances);
  comm.together([&] {
    for (int b = 0; b < zones.size(); ++b) {
      zones[b].second->left_handed = balances[b] < 0;
      if (balances[b] < 0) read(b);
    }
  });
  return {std::move(territory), std::move(grid)};
}

/// The layers of a `Skin`, on rank zero.
std::vector<Block> gather_sides(const Territory& territory, const Grid& grid) {
  std::vector<Block> layers;
  for (int b = 0; b < grid.blocks.size(); ++b) {  // One at a time, which keeps the messages small.
    std::vector<BlockBox> wanted;
    for (const Face face : territory.comm().rank() == 0 ? sides(3) : std::vector<Face>())
      wanted.push_back({b, layer(grid.blocks[b].cells, face)});
    std::ranges::move(fetch_nodes(territory, grid, wanted), std::back_inserter(layers));
  }
  return layers;
}

}  // namespace

SharedGrid scatter_grid(const Comm& comm, Grid grid) {
  broadcast_outline(comm, grid);
  Territory territory = Territory::by_cells(comm, grid);
  std::vector<Tile> tiles;
  for (int b = 0; b < grid.blocks.size(); ++b) tiles.push_back({b, grid.blocks[b].cells, 0});
  const Territory of_root(comm, grid, std::move(tiles));
  // One rank at a time, so that rank zero holds no second copy. Its own turn is the last.
  for (int turn = comm.size() - 1; turn >= 0 && comm.size() > 1; --turn) {
    const auto wanted = turn == comm.rank() ? boxes_of(territory.window()) : std::vector<BlockBox>();
    take_nodes(fetch_nodes(of_root, grid, wanted), grid);
  }
  return {std::move(territory), std::move(grid)};
}

SharedGrid read_solvable_grids(const Comm& comm, const std::vector<std::string>& paths,
                               const ReadOptions& options) {
  std::vector<FileGrid> files;
  comm.on_root([&] {
    for (const std::string& path : paths) files.push_back(read_zones(path, options));
  });
  Grid grid;
  if (comm.size() == 1 || comm.any(!std::ranges::all_of(files, can_read_windows))) {
    comm.on_root([&] {
      std::ranges::for_each(files, load_points);
      grid = finish_reading(std::move(files), options);
      check_solvable(grid);
    });
    return scatter_grid(comm, std::move(grid));
  }
  comm.together([&] {
    if (comm.rank() == 0) return;
    for (const std::string& path : paths)
      files.push_back(read_zones(path, {.skip_unstructured = options.skip_unstructured}));
  });
  auto [territory, held] = read_windows(comm, files);
  const std::vector<Block> layers = gather_sides(territory, held);
  comm.on_root([&] { grid = finish_reading(std::move(files), options, {layers}); });
  broadcast_outline(comm, grid);
  take_nodes(std::move(held.blocks), grid);
  check_solvable(territory, grid, {layers});
  return {std::move(territory), std::move(grid)};
}

}  // namespace inlay::io

#include <inlay/mesh/ranks/territory.hpp>

#include <numeric>

namespace inlay::mesh {
namespace {

constexpr std::size_t few_tiles = 8;

/// Of the first and the last cell's indices.
Bounds index_bounds(const Box& cells) {
  const auto point = [](const Index& at) { return Point{double(at[0]), double(at[1]), double(at[2])}; };
  return {point(cells.lo), point(cells.hi - Index(1, 1, 1))};
}

std::vector<Tile> one_tile_each(const Grid& grid) {
  std::vector<Tile> tiles;
  for (int b = 0; b < grid.blocks.size(); ++b) tiles.push_back({b, grid.blocks[b].cells});
  return tiles;
}

/// Cuts `cells` across its longest axis, again and again, into about equal boxes for `ranks`.
void divide(int block, const Box& cells, std::span<const int> ranks, std::vector<Tile>& tiles) {
  int axis = 0;
  for (const int a : {1, 2}) axis = cells.extent(a) >= cells.extent(axis) ? a : axis;
  const auto grains = std::size_t((cells.extent(axis) + Territory::grain - 1) / Territory::grain);
  if (ranks.size() == 1 || grains == 1) return tiles.push_back({block, cells, ranks.front()});
  const std::size_t low_ranks = ranks.size() / 2;
  const std::size_t low_grains = std::max<std::size_t>((grains * low_ranks + low_ranks) / ranks.size(), 1);
  Box low = cells, high = cells;
  low.hi[axis] = high.lo[axis] = cells.lo[axis] + Territory::grain * int(std::min(low_grains, grains - 1));
  divide(block, low, ranks.first(low_ranks), tiles);
  divide(block, high, ranks.subspan(low_ranks), tiles);
}

}  // namespace

Window whole_window(const Grid& grid) {
  Window window;
  for (const Block& block : grid.blocks) window.push_back(block.cells);
  return window;
}

Block outline_of(const Block& block) {
  Block outline;
  outline.name = block.name;
  outline.cells = block.cells;
  outline.boundaries = block.boundaries;
  outline.connections = block.connections;
  outline.unknown = block.unknown;
  outline.patch = block.patch;
  outline.form = block.form;
  outline.skin = block.skin;
  return outline;
}

Territory::Territory(const Comm& comm, const Grid& grid, std::vector<Tile> tiles)
    : comm_(comm), root_count_(grid.root_count()), blocks_(grid.blocks.size()), window_(grid.blocks.size()) {
  for (const Tile& tile : tiles) blocks_[tile.block].tiles.push_back(tile);
  for (int b = 0; b < blocks_.size(); ++b) {
    auto& [own_tiles, tree] = blocks_[b];
    if (const auto& patch = grid.blocks[b].patch; patch && own_tiles.empty()) {
      const Index levels = patch->levels(grid.dim);
      const Box cells = patch->cells();
      for_each_tile({patch->root, coarsened_by(cells, levels)}, [&](const Tile& below) {
        const Box part = intersection(refined_by(below.cells, levels), cells);
        blocks_[b].tiles.push_back({b, moved(part, Index() - cells.lo), below.rank});
      });
    }
    std::vector<Bounds> bounds;
    for (const Tile& tile : own_tiles) {
      bounds.push_back(index_bounds(tile.cells));
      if (tile.rank != comm.rank()) continue;
      own_.push_back(tile);
      window_[b] = hull(window_[b], tile.cells);
    }
    if (bounds.size() > few_tiles) tree = BoundsTree(bounds);
  }
}

Territory::Territory(const Grid& grid) : Territory(Comm(), grid, one_tile_each(grid)) {}

Territory Territory::by_cells(const Comm& comm, const Grid& grid) {
  // A smaller tile has too many cells at its sides, unless the grid is too small to give each rank several.
  constexpr std::int64_t usual_tile = 48 << 10, tiles_a_rank = 4;
  const std::int64_t least =
      std::clamp<std::int64_t>(grid.cell_count() / (tiles_a_rank * comm.size()), 1, usual_tile);
  std::vector<int> order(grid.blocks.size()), ranks(comm.size());
  std::iota(order.begin(), order.end(), 0);
  std::iota(ranks.begin(), ranks.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int b) { return grid.blocks[b].cells.size(); });
  std::vector<std::int64_t> loads(comm.size());
  std::vector<Tile> tiles;
  for (const int b : order) {
    const Box& cells = grid.blocks[b].cells;
    const std::int64_t count = std::clamp<std::int64_t>(cells.size() / least, 1, comm.size());
    std::ranges::partial_sort(ranks, ranks.begin() + count, {},
                              [&](int r) { return std::pair(loads[r], r); });
    const std::size_t first = tiles.size();
    divide(b, cells, std::span(ranks).first(count), tiles);
    for (const Tile& tile : std::span(tiles).subspan(first)) loads[tile.rank] += tile.cells.size();
  }
  return {comm, grid, std::move(tiles)};
}

/// Calls `visit(tile)` for the tiles that may meet `box`, until it returns true.
template <class Visit>
void Territory::search(const BlockBox& box, Visit&& visit) const {
  const std::vector<Tile>& tiles = blocks_[box.block].tiles;
  if (tiles.size() <= few_tiles) {
    std::ranges::find_if(tiles, visit);
  } else {
    blocks_[box.block].tree.search_within(index_bounds(box.cells), [&](int n) { return visit(tiles[n]); });
  }
}

std::vector<BlockBox> Territory::own_roots() const {
  std::vector<BlockBox> boxes;
  for (const Tile& tile : own_) {
    if (tile.block < root_count_) boxes.push_back({tile.block, tile.cells});
  }
  return boxes;
}

double Territory::total_of(const Field& field) const {
  double total = 0;
  for_each_own([&](const CellRef& cell) {
    total = std::accumulate(field.values(cell), field.values(cell) + field.components, total);
  });
  return comm_.sum(total);
}

int Territory::owner(const CellRef& cell) const {
  int rank = -1;
  search({cell.block, single(cell.at)}, [&](const Tile& tile) {
    if (tile.cells.contains(cell.at)) rank = tile.rank;
    return rank >= 0;
  });
  INLAY_ASSERT(rank >= 0);
  return rank;
}

void Territory::for_each_tile(const BlockBox& box, const std::function<void(const Tile&)>& visit) const {
  if (box.cells.empty()) return;
  search(box, [&](const Tile& tile) {
    if (const Box part = intersection(tile.cells, box.cells); !part.empty())
      visit({tile.block, part, tile.rank});
    return false;
  });
}

void Territory::widen(const Window& window) {
  std::ranges::transform(window_, window, window_.begin(), hull);
}

std::vector<Tile> Territory::root_tiles() const {
  std::vector<Tile> tiles;
  for (const BlockTiles& root : std::span(blocks_).first(root_count_))
    tiles.insert(tiles.end(), root.tiles.begin(), root.tiles.end());
  return tiles;
}

Territory Territory::carried_to(const Grid& grid, int levels) const {
  std::vector<Tile> tiles = root_tiles();
  for (Tile& tile : tiles) tile.cells = refined(tile.cells, grid.dim, levels);
  return {comm_, grid, std::move(tiles)};
}

}  // namespace inlay::mesh

#include <inlay/mesh/ranks/distributed_grid.hpp>

#include <inlay/mesh/ranks/division.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/mesh/ranks/windows.hpp>

namespace inlay::mesh {
namespace {

/// Gives a skin to each of the first `blocks` of `into` that has none.
void add_skins(const Territory& holders, const Grid& grid, int blocks, Grid& into) {
  std::vector<BlockBox> wanted;
  for (int b = 0; b < blocks; ++b) {
    const Block& block = into.blocks[b];
    for (const Boundary& boundary : block.boundaries) {
      const bool mirror = boundary.kind == BoundaryKind::symmetry && !block.patch;
      if (!block.skin && (is_wall(boundary.kind) || mirror)) wanted.push_back({b, boundary.cells});
    }
  }
  std::vector<std::vector<Block>> skins(blocks);
  for (int n = 0; Block & piece : fetch_nodes(holders, grid, wanted))
    skins[wanted[n++].block].push_back(std::move(piece));
  for (int b = 0; b < blocks; ++b) {
    if (!skins[b].empty())
      into.blocks[b].skin = std::make_shared<const std::vector<Block>>(std::move(skins[b]));
  }
}

}  // namespace

Territory holders_of(const Grid& grid) { return grid.territory ? *grid.territory : Territory(grid); }

const Block& holder_of(const Block& block, const Box& nodes) {
  const auto holds = [&](const Block& some) { return hull(some.nodes, nodes) == some.nodes; };
  if (!block.skin || holds(block)) return block;
  const auto piece = std::ranges::find_if(*block.skin, holds);
  return piece != block.skin->end() ? *piece : block;
}

Grid fetch_with_support(const Territory& holders, const Grid& grid, Window window) {
  // A new node rests on the parent nodes within one and a half cells, and those on theirs.
  constexpr int support = 2;
  for (int root = 0, roots = grid.root_count(); root < roots; ++root) {
    if (!window[root].empty())
      window[root] = intersection(grown(window[root], grid.dim, support), grid.blocks[root].cells);
  }
  return fetch_grid(holders, grid, window);
}

Grid distributed(const Territory& holders, const Grid& grid, Territory territory) {
  Window window = territory.window();
  std::fill(window.begin() + grid.root_count(), window.end(), Box{});
  Grid part = fetch_with_support(holders, grid, std::move(window));
  add_skins(holders, grid, grid.root_count(), part);
  part.territory = std::make_shared<const Territory>(std::move(territory));
  return part;
}

Grid distributed(const Comm& comm, const Grid& whole) {
  return distributed(Territory(whole), whole, Territory::by_cells(comm, whole));
}

Grid rebalanced(const Grid& grid, const Overset& overset) {
  const Comm& comm = grid.territory->comm();
  Territory territory(comm, grid, divide_roots(grid, overset, comm.size(), Balance::cost));
  territory.widen(window_around(grid, overset, territory.own_roots()));
  return distributed(*grid.territory, grid, std::move(territory));
}

Territory working_territory(const Comm& comm, const Grid& grid, const Overset& overset) {
  if (grid.territory) return *grid.territory;
  Territory territory(comm, grid, divide_roots(grid, overset, comm.size()));
  territory.widen(whole_window(grid));
  return territory;
}

Grid gathered(const Grid& grid) {
  Grid whole = fetch_grid(holders_of(grid), grid, whole_window(grid));
  for (Block& block : whole.blocks) block.skin.reset();
  return whole;
}

Grid with_whole_roots(const Grid& grid) { return fetch_grid(holders_of(grid), grid, root_window(grid)); }

Grid skin_of(const Territory& holders, const Grid& grid) {
  Grid skin = fetch_grid(holders, grid, Window(grid.blocks.size()));
  add_skins(holders, grid, int(grid.blocks.size()), skin);
  return skin;
}

}  // namespace inlay::mesh

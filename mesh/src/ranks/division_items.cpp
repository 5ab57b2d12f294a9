#include "ranks/division_items.hpp"

#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/mesh/ranks/windows.hpp>
#include <inlay/mesh/thin_columns.hpp>

namespace inlay::mesh {
namespace {

// From a fit of the ranks' memory. A face towards a coarser cell brings interpolated ghosts, which widen the
// preconditioner's rows. One towards another rank brings two layers of its cells, with their rows and
// factors.
constexpr double patch_side_cost = 0.5, halo_face_cost = 1.5;

/// The axis along which each root cell is thin, or -1.
PerCell<std::int8_t> thin_axes(const Territory& holders, const Hierarchy& hierarchy) {
  PerCell<std::int8_t> axes = field_on<std::int8_t>(root_window(hierarchy.grid()));
  const ThinColumns held(hierarchy);
  for (const auto& [root, cells] : holders.own_roots()) {
    for (const Index at : cells) axes[{root, at}] = std::int8_t(held.thin_axis({root, 0, at}));
  }
  refresh(holders, axes);
  return axes;
}

/// The place of each root cell among the `items`, or -1.
PerCell<int> numbers_of(const Grid& grid, const Territory& holders, std::span<const Item> items) {
  PerCell<int> numbers = field_on(roots_around(grid, holders.own_roots(), 0), 1, -1);
  for (int n = 0; const Item& item : items) numbers[item.cell] = n++;
  return numbers;
}

}  // namespace

std::vector<Item> own_items(const Territory& holders, const Grid& grid, const Overset& overset) {
  std::vector<Item> items;
  for (const auto& [root, cells] : holders.own_roots()) {
    for (const Index at : cells) items.push_back({{root, at}, {-1}});
  }
  const PerCell<int> numbers = numbers_of(grid, holders, items);
  for (const Tile& tile : holders.own()) {
    const Patch place = grid.place(tile.block);
    const Index levels = place.levels(grid.dim), origin = place.cells().lo;
    for (const Index at : tile.cells) {
      if (overset.status[{tile.block, at}] != Status::compute) continue;
      Item& item = items[numbers[{place.root, coarsened_by(origin + at, levels)}]];
      item.load = ++item.cost;
      for (int a = 0; a < 3; ++a) item.cut[a] += 1 / double(1 << levels[a]);
    }
  }
  const Hierarchy hierarchy(grid);
  const PerCell<std::int8_t> axes = thin_axes(holders, hierarchy);
  const ThinColumns columns(hierarchy, [&](const LevelCell& cell) { return axes[{cell.root, cell.at}]; });
  for (const Item& item : items) {
    if (item.place.block >= 0) continue;
    const std::vector<LevelCell> column = columns.column_of({item.cell.block, 0, item.cell.at});
    const LevelCell first = std::ranges::min(column);
    for (const auto& [root, level, at] : column) {
      const int number = numbers.boxes[root].contains(at) ? numbers[{root, at}] : -1;
      if (number >= 0) items[number].place = {first.root, first.at};
    }
  }
  return items;
}

void add_patch_sides(const Territory& holders, const Grid& grid, std::span<Item> items) {
  const Hierarchy hierarchy(grid);
  const PerCell<int> numbers = numbers_of(grid, holders, items);
  for (const Tile& tile : holders.own()) {
    const Block& block = grid.blocks[tile.block];
    for (int side = 0; side < 2 * grid.dim && block.patch; ++side) {
      const Face face{side / 2, side % 2 == 1};
      for (const Index at : intersection(tile.cells, layer(block.cells, face))) {
        const LevelCell cell = hierarchy.level_cell({tile.block, at});
        const auto next = hierarchy.resolve(cell.moved(face.axis, face.sign()));
        Item& item = items[numbers[{cell.root, cell.root_cell(grid.dim)}]];
        if (next && !hierarchy.find(*next)) item.load = item.cost += patch_side_cost;
      }
    }
  }
}

std::vector<double> halo_costs(const Territory& holders, const Hierarchy& hierarchy,
                               std::span<const Item> items, int parts) {
  PerCell<int> owners = field_on<int>(roots_around(hierarchy.grid(), holders.own_roots(), 1));
  for (const Item& item : items) owners[item.cell] = item.part;
  refresh(holders, owners);
  std::vector<double> costs(parts);
  for (const Item& item : items) {
    for (int side = 0; side < 2 * hierarchy.grid().dim; ++side) {
      const Face face{side / 2, side % 2 == 1};
      const auto next =
          hierarchy.resolve({item.cell.block, 0, shifted(item.cell.at, face.axis, face.sign())});
      if (next && owners[{next->root, next->at}] != item.part)
        costs[item.part] += halo_face_cost * item.cut[face.axis];
    }
  }
  holders.comm().sum(costs);
  return costs;
}

}  // namespace inlay::mesh

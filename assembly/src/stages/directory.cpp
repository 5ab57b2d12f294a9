#include "stages/directory.hpp"

#include <utility>

namespace inlay::assembly {

void Directory::publish(const mesh::Comm& comm, const std::vector<bool>& changed,
                        const std::vector<Tile>& own, std::vector<Tile> offers) {
  for (int g = 0; g < grid_count(); ++g) {
    if (changed[g]) grids_[g] = {.tree = std::move(grids_[g].tree)};
  }
  for (const Tile& tile : own) grids_[tile.grid].own.push_back(tile);
  offers = comm.all_gather(std::move(offers));
  std::vector<int> counts(grid_count());
  for (const Tile& tile : offers) ++counts[tile.grid];
  for (int g = 0; g < grid_count(); ++g) grids_[g].offers.reserve(counts[g]);
  for (const Tile& tile : std::exchange(offers, {})) grids_[tile.grid].offers.push_back(tile);
  for (int g = 0; g < grid_count(); ++g) {
    if (!changed[g]) continue;
    std::vector<Bounds> items;
    for (const Tile& tile : grids_[g].offers) items.push_back(tile.bounds);
    grids_[g].tree.refit(items);
  }
}

std::vector<int> Directory::rivals(int grid, std::span<const Rigid> frames, double margin) const {
  Bounds all;
  for (const Tile& tile : own(grid)) all.add(tile.bounds.widened(margin));
  std::vector<int> found;
  for (int other = 0; other < grid_count() && !all.empty(); ++other) {
    if (families_[other] != families_[grid] &&
        search(other, carried(all, frames[grid], frames[other]), [](const Tile&) { return true; }))
      found.push_back(other);
  }
  return found;
}

}  // namespace inlay::assembly

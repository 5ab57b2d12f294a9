// Which of the points that could compute yield to another grid.
#include "parts/part_stages.hpp"

namespace inlay::assembly {
namespace {

/// The tiles of another grid that meet a region and have points smaller than some size.
class Rivals {
 public:
  void gather(const PartTiles& tiles, int grid, const Bounds& region, float size) {
    tiles_.clear();
    tiles.directory(grid).search_within(region, [&](int t) {
      const PartTile& tile = tiles.tiles(grid)[t];
      if (tile.smallest < size && tile.bounds.meets(region)) tiles_.push_back(&tile);
      return false;
    });
    std::ranges::sort(tiles_, {}, &PartTile::smallest);
    last_ = tiles_.empty() ? nullptr : tiles_.front();
  }

  float smallest() const { return tiles_.empty() ? INFINITY : tiles_.front()->smallest; }

  /// Whether one that has points smaller than `size` may hold `point`.
  bool contest(const Point& point, float size) {
    if (last_->smallest < size && last_->bounds.contains(point)) return true;
    for (const PartTile* tile : tiles_) {
      if (tile->smallest >= size) break;
      if (!tile->bounds.contains(point)) continue;
      last_ = tile;
      return true;
    }
    return false;
  }

 private:
  std::vector<const PartTile*> tiles_;  // Smallest first.
  const PartTile* last_ = nullptr;
};

/// This rank's compute points that lie in a tile of `rival` which has smaller ones.
std::vector<int> contested_points(const PartDonors& donors, int rival, const Iblank& iblank) {
  const PartTiles& tiles = donors.tiles();
  const Rigid& frame = donors.motions()[rival];
  std::vector<int> points;
  Rivals rivals;
  for (int grid = 0; grid < tiles.grid_count(); ++grid) {
    for (const PartTile& tile : tiles.tiles(grid)) {
      if (grid == rival || tile.rank != donors.graph().comm().rank()) continue;
      const Bounds region =
          carried(tile.bounds.widened(donors.walls().widest()), donors.motions()[grid], frame);
      rivals.gather(tiles, rival, region, tile.largest);
      const float smallest = rivals.smallest();
      if (smallest >= tile.largest) continue;
      for (const int point : tiles.points(grid, tile)) {
        if (iblank[point] == Status::compute && smallest < tiles.size(point) &&
            rivals.contest(donors.target(point, rival), tiles.size(point)))
          points.push_back(point);
      }
    }
  }
  return points;
}

}  // namespace

void cut_implicitly(const PartDonors& donors, Iblank& iblank) {
  for (int rival = 0; rival < donors.tiles().grid_count(); ++rival) {
    for (const Source& source : donors.find(rival, contested_points(donors, rival, iblank), iblank)) {
      if (source.size < donors.tiles().size(source.point)) iblank[source.point] = Status::blanked;
    }
  }
  if (donors.graph().at_nodes()) donors.graph().agree_on_greatest(iblank);
}

void measure_reaches(const PartDonors& donors, std::span<Component> components) {
  const PartMesh& parts = donors.graph().mesh();
  Offset offset(components);
  std::vector<double> reaches(components.size());
  for (const int node : parts.rim_nodes()) {
    const int part = parts.nodes().run_of(node), grid = parts.parts()[part].grid;
    offset.measure(donors.motions()[grid](parts.node(part, node)), grid, reaches);
  }
  for (std::size_t c = 0; c < components.size(); ++c)
    components[c].reach = donors.graph().comm().max(reaches[c]);
}

void cut_by_offset(const PartDonors& donors, std::span<const Component> components, Iblank& iblank) {
  Offset offset(components);
  for (int grid = 0; grid < donors.tiles().grid_count(); ++grid) {
    for (const PartTile& tile : donors.tiles().tiles(grid)) {
      const auto reaches_tile = [&](const Component& c) {
        return !c.has(grid) &&
               carried(tile.bounds, donors.motions()[grid], c.frame).meets(c.body.bounds().widened(c.reach));
      };
      if (tile.rank != donors.graph().comm().rank() || std::ranges::none_of(components, reaches_tile))
        continue;
      for (const int point : donors.tiles().points(grid, tile)) {
        if (iblank[point] == Status::compute && offset.within(donors.position(point), grid))
          iblank[point] = Status::blanked;
      }
    }
  }
  if (donors.graph().at_nodes()) donors.graph().agree_on_greatest(iblank);
}

}  // namespace inlay::assembly

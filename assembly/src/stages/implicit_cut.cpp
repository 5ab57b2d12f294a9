#include "stages/stages.hpp"

namespace inlay::assembly {
namespace {

/// The tiles of another grid that meet a region and have points smaller than some size.
class Rivals {
 public:
  void gather(const Directory& directory, int grid, const Bounds& region, double size) {
    tiles_.clear();
    directory.search(grid, region, [&](const Tile& tile) {
      if (tile.smallest < size) tiles_.push_back(&tile);
      return false;
    });
    std::ranges::sort(tiles_, {}, &Tile::smallest);
    last_ = tiles_.empty() ? nullptr : tiles_.front();
  }

  bool empty() const { return tiles_.empty(); }
  double smallest() const { return tiles_.front()->smallest; }

  /// Whether one that has points smaller than `size` may hold `point`.
  bool contest(const Point& point, double size) {
    if (last_->smallest < size && last_->bounds.contains(point)) return true;
    for (const Tile* tile : tiles_) {
      if (tile->smallest >= size) break;
      if (!tile->bounds.contains(point)) continue;
      last_ = tile;
      return true;
    }
    return false;
  }

 private:
  std::vector<const Tile*> tiles_;  // Smallest first.
  const Tile* last_ = nullptr;
};

/// Asks about the compute points of `tile` that lie in a tile of `rival` which has smaller ones.
void ask_contested(Donors& donors, const Tile& tile, int rival, const Iblank& iblank) {
  thread_local Rivals rivals;
  thread_local std::vector<Sample> samples;
  const Backend& backend = donors.backend();
  const Bounds region = tile.bounds.widened(backend.widest_correction());
  rivals.gather(backend.directory, rival, carried(region, backend.frames[tile.grid], backend.frames[rival]),
                tile.largest);
  if (rivals.empty()) return;
  samples.clear();
  backend.sample(tile, iblank, Status::compute, rivals.smallest(), samples);
  for (const Sample& sample : samples) {
    const Question question = donors.question(sample, rival);
    if (rivals.contest(question.target, sample.size) ||
        (question.uncorrected != question.target && rivals.contest(question.uncorrected, sample.size)))
      donors.ask(sample, question);
  }
}

}  // namespace

void cut_implicitly(Donors& donors, Iblank& iblank) {
  const Backend& backend = donors.backend();
  // A grid meets its rivals one after another, so a point that has yielded is not asked about again.
  std::vector<std::pair<const Tile*, int>> contests;
  for (int grid = 0; grid < backend.directory.grid_count(); ++grid) {
    for (const int rival : donors.rivals(grid)) {
      for (const Tile& tile : backend.directory.own(grid)) contests.emplace_back(&tile, rival);
    }
  }
  for (std::size_t next = 0; backend.comm.any(next < contests.size());) {
    for (; next < contests.size() && !donors.batch_is_full(); ++next)
      ask_contested(donors, *contests[next].first, contests[next].second, iblank);
    for (const Source& source : donors.collect(Search::rough)) iblank[source.point] = Status::blanked;
  }
}

}  // namespace inlay::assembly

#pragma once

#include <utility>

#include <inlay/assembly/assemble.hpp>
#include <inlay/mesh/support/stopwatch.hpp>

#include "holes/components.hpp"
#include "stages/donors.hpp"

// The stages of assembly, for any back end. All are collective.
namespace inlay::assembly {

/// Tells whether a cut removes a point, given where it is now.
using PointTest = std::function<bool(const Point&)>;
/// Gives the test for the points of a tile, or none if the cut misses them all.
using TileCut = std::function<PointTest(const Tile&)>;

/// For the tiles that are `chosen`, of grids that have no frame of their own. Throws as `inside_of` does.
/// `cut` must outlive it. Not collective.
TileCut tile_cut(const Cut& cut, std::function<bool(const Tile&)> chosen);

struct StageOptions {
  Cutter cutter = Cutter::automatic;
  std::span<const Component> components;  ///< For `Cutter::xray`, with their X-rays and reaches.
  std::vector<TileCut> cuts;
  bool wide_overlap = false, narrow_fringes = false;  ///< As in `Options`.
};

/// Records the time of each stage that has `finished` since it was made.
struct StageClock {
  History& history;
  mesh::Stopwatch watch;

  void finished(const char* stage) {
    history.stage_seconds.emplace_back(stage, std::exchange(watch, {}).seconds());
  }
};

struct Assembled {
  Iblank status;                  ///< Right for the own points.
  std::vector<Source> receivers;  ///< Sorted by point.
};

Assembled run_stages(Donors& donors, const StageOptions& options, StageClock& clock);

/// Lets a point yield where a smaller one of another grid can compute.
void cut_implicitly(Donors& donors, Iblank& iblank);

struct Fringes {
  std::vector<Source> receivers;  ///< Sorted by point, each with compute donors.
  std::vector<int> orphans;
  std::int64_t unserved = 0;  ///< The orphans of all ranks.
  std::int64_t repaired = 0;  ///< Those that were removed by drawing the compute points back.
};

/// Finds the points that compute points read, and compute donors for each. Points that yielded compute again
/// where they are needed as donors or have none; others that no stencil reaches are left out.
Fringes settle_fringes(Donors& donors, Search search, Iblank& iblank);

/// The points that compute after a move, but held no state before it.
struct Uncovering {
  std::vector<int> points;
  std::vector<Source> sources;  ///< The smallest whose points all held a state, for those that have one.
  std::vector<int> unserved;    ///< The others.
  Iblank known;                 ///< `compute` for the points that hold a state once the sources have served.
};

Uncovering find_uncovered(Donors& donors, const Iblank& before, const Iblank& now);

}  // namespace inlay::assembly

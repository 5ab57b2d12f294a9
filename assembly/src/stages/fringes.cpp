#include "stages/stages.hpp"

namespace inlay::assembly {
namespace {

/// Each step reads the iblank as the step before left them, so no result depends on the partition.
class FringeGrowth {
 public:
  FringeGrowth(Donors& donors, Search search, Iblank& iblank)
      : donors_(donors),
        backend_(donors.backend()),
        search_(search),
        iblank_(iblank),
        searched_(iblank.size()) {}

  /// Lets points compute again until every fringe point that can have compute donors has them. Compute points
  /// only grow, so this ends.
  Fringes grow() {
    std::vector<bool> read(iblank_.size());
    served_.assign(iblank_.size(), false);
    Fringes fringes;
    backend_.agree(iblank_);
    for (auto fringe = backend_.beside_compute(iblank_, Neighbours::stencil);
         backend_.comm.any(!fringe.empty());) {
      if (!std::ranges::is_sorted(fringe)) std::ranges::sort(fringe);
      for (const int point : fringe) read[point] = true;
      fringe = backend_.reach(serve(fringe, fringes.orphans));
      std::erase_if(fringe, [&](int point) { return iblank_[point] == Status::compute || read[point]; });
    }
    fringes.receivers = choose(read);
    const auto own = std::ranges::count_if(fringes.orphans, [&](int p) { return backend_.counts(p); });
    fringes.unserved = backend_.comm.sum(std::int64_t{own});
    return fringes;
  }

 private:
  /// A point that lacks compute donors makes its smallest source compute, if it cannot itself. Returns the
  /// points that have come to compute.
  std::vector<int> serve(const std::vector<int>& fringe, std::vector<int>& orphans) {
    std::vector<Source> sources = sources_of(fringe), drafted;
    note_served(sources);
    for (const Source& source : sources) {
      if (served_[source.point] || iblank_[source.point] != Status::interpolated ||
          source.worst != Status::blanked)
        continue;
      drafted.push_back(source);
      served_[source.point] = true;
    }
    std::vector<int> promoted, unserved;
    promote(donors_.members(drafted), promoted);

    std::erase_if(sources, [&](const Source& source) { return served_[source.point]; });
    donors_.review(sources);
    note_served(sources);
    for (const int point : fringe) {
      if (!served_[point]) (iblank_[point] == Status::interpolated ? orphans : unserved).push_back(point);
    }
    promote(unserved, promoted);
    return promoted;
  }

  void note_served(const std::vector<Source>& sources) {
    for (const Source& source : sources) {
      if (source.worst == Status::compute) served_[source.point] = true;
    }
  }

  /// Of sorted points, by point and size. Each point is searched for once.
  std::vector<Source> sources_of(const std::vector<int>& points) {
    std::vector<int> fresh;
    std::vector<Source> known;
    for (const int point : points) {
      if (!searched_[point]) {
        searched_[point] = true;
        fresh.push_back(point);
        continue;
      }
      const auto found = std::ranges::equal_range(sources_, point, {}, &Source::point);
      known.insert(known.end(), found.begin(), found.end());
    }
    donors_.review(known);
    const auto merge = [](std::vector<Source>& list, const std::vector<Source>& more) {
      const auto middle = list.insert(list.end(), more.begin(), more.end());
      std::ranges::inplace_merge(list, middle, {}, &Source::point);
    };
    std::vector<Source> found = donors_.find(fresh, search_);
    // Later rounds add little, and should not double the first one's list.
    if (sources_.empty()) sources_.reserve(found.size() + found.size() / 2);
    merge(sources_, found);
    merge(found, known);
    return found;
  }

  void promote(const std::vector<int>& points, std::vector<int>& promoted) {
    const std::size_t before = promoted.size();
    for (const int point : points) {
      if (iblank_[point] != Status::blanked) continue;
      iblank_[point] = Status::compute;
      promoted.push_back(point);
    }
    if (backend_.comm.any(promoted.size() > before)) backend_.agree(iblank_);
  }

  std::vector<Source> choose(const std::vector<bool>& read) {
    donors_.review(sources_);
    std::vector<Source> chosen;
    chosen.reserve(sources_.size());
    for (const Source& source : sources_) {
      if (!read[source.point] || iblank_[source.point] == Status::compute || source.worst != Status::compute)
        continue;
      if (chosen.empty() || chosen.back().point != source.point) chosen.push_back(source);
    }
    return chosen;
  }

  Donors& donors_;
  Backend& backend_;
  Search search_;
  Iblank& iblank_;
  std::vector<bool> searched_, served_;
  std::vector<Source> sources_;  // Sorted by point and size.
};

/// Repair gives up once the orphans have spread from `first` to this many. A local fault stays within a few
/// rings of cells round the first ones, or round a small hole; a gap too narrow for its cells spreads for
/// ever.
constexpr std::int64_t most_orphans_in_repair(std::int64_t first) {
  constexpr std::int64_t spread = 8, round_a_small_hole = 2000;
  return spread * first + round_a_small_hole;
}

}  // namespace

Fringes settle_fringes(Donors& donors, Search search, Iblank& iblank) {
  constexpr int most_rounds = 24;
  const Backend& backend = donors.backend();
  FringeGrowth growth(donors, search, iblank);
  Fringes first = growth.grow();
  if (first.unserved == 0) return first;

  // A union of valid sets of compute points is valid, so if there is one at all, interpolating the readers of
  // orphans again and again arrives at it. If there is none, the orphans spread until nothing computes.
  Iblank before = iblank;
  Fringes next{.orphans = first.orphans};
  for (int round = 0; round < most_rounds && next.unserved < most_orphans_in_repair(first.unserved);
       ++round) {
    lower(backend.reach(next.orphans), Status::interpolated, iblank);
    next = growth.grow();
    next.repaired = first.unserved;
    if (!backend.comm.any(std::ranges::count(iblank, Status::compute) > 0)) break;
    if (next.unserved == 0) return next;
  }
  iblank = std::move(before);
  return first;
}

}  // namespace inlay::assembly

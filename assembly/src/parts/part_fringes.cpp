#include "parts/part_stages.hpp"

namespace inlay::assembly {
namespace {

/// Each step reads the iblank as the step before left them, so no result depends on the partition.
class PartFringeGrowth {
 public:
  PartFringeGrowth(const PartDonors& donors, int layers, Iblank& iblank)
      : donors_(donors), graph_(donors.graph()), layers_(layers), iblank_(iblank), searched_(iblank.size()) {}

  /// Lets points compute again until every fringe point that can have compute donors has them.
  PartFringes grow() {
    std::vector<bool> read(iblank_.size()), served(iblank_.size());
    // Of the compute points, only those beside others can read anything new.
    std::vector<int> orphans, promoted = graph_.reach(points_from(iblank_, Status::blanked), 1);
    std::erase_if(promoted, [&](int point) { return iblank_[point] != Status::compute; });
    while (graph_.comm().any(!promoted.empty())) {
      std::vector<int> fringe = graph_.reach(promoted, layers_);
      std::erase_if(fringe, [&](int point) { return iblank_[point] == Status::compute || read[point]; });
      std::ranges::sort(fringe);
      for (const int point : fringe) read[point] = true;
      std::vector<Source> sources = sources_of(fringe);
      for (const Source& source : sources)
        served[source.point] = served[source.point] || source.worst == Status::compute;

      std::vector<Source> drafted;
      for (const Source& source : sources) {
        if (served[source.point] || iblank_[source.point] != Status::interpolated ||
            source.worst != Status::blanked)
          continue;
        drafted.push_back(source);
        served[source.point] = true;
      }
      promoted.clear();
      promote(donors_.members(drafted), promoted);

      std::erase_if(sources, [&](const Source& source) { return served[source.point]; });
      donors_.review(sources, iblank_);
      for (const Source& source : sources)
        served[source.point] = served[source.point] || source.worst == Status::compute;
      std::vector<int> unserved;
      for (const int point : fringe) {
        if (!served[point]) (iblank_[point] == Status::interpolated ? orphans : unserved).push_back(point);
      }
      promote(graph_.reach(unserved, 0), promoted);
    }
    return {choose(read), std::move(orphans)};
  }

  /// Marks the points that read the orphans as `interpolated`.
  void retreat(const std::vector<int>& orphans) {
    for (const int point : graph_.reach(orphans, layers_))
      iblank_[point] = worse(iblank_[point], Status::interpolated);
  }

 private:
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
    donors_.review(known, iblank_);
    const std::vector<Source> found = donors_.find(fresh, iblank_);
    for (auto* list : {&sources_, &known}) {
      const auto middle = list->insert(list->end(), found.begin(), found.end());
      std::ranges::inplace_merge(*list, middle, {}, &Source::point);
    }
    return known;
  }

  void promote(const std::vector<int>& points, std::vector<int>& promoted) {
    for (const int point : points) {
      if (iblank_[point] != Status::blanked) continue;
      iblank_[point] = Status::compute;
      promoted.push_back(point);
    }
  }

  std::vector<Source> choose(const std::vector<bool>& read) {
    donors_.review(sources_, iblank_);
    std::vector<Source> chosen;
    for (const Source& source : sources_) {
      if (!read[source.point] || iblank_[source.point] == Status::compute || source.worst != Status::compute)
        continue;
      if (chosen.empty() || chosen.back().point != source.point) chosen.push_back(source);
    }
    return chosen;
  }

  const PartDonors& donors_;
  const PartGraph& graph_;
  int layers_;
  Iblank& iblank_;
  std::vector<bool> searched_;
  std::vector<Source> sources_;  // Sorted by point and size.
};

}  // namespace

PartFringes settle_fringes(const PartDonors& donors, int layers, Iblank& iblank) {
  constexpr int most_rounds = 24;
  const PartGraph& graph = donors.graph();
  const auto count = [&](const std::vector<int>& points) {
    return graph.comm().sum(
        std::int64_t{std::ranges::count_if(points, [&](int p) { return graph.is_first_copy(p); })});
  };
  PartFringeGrowth growth(donors, layers, iblank);
  PartFringes first = growth.grow();
  const std::int64_t orphans = count(first.orphans);
  if (orphans == 0) return first;

  Iblank before = iblank;
  std::vector<int> left = first.orphans;
  for (int round = 0; round < most_rounds && count(left) < most_orphans_in_repair(orphans); ++round) {
    growth.retreat(left);
    PartFringes next = growth.grow();
    if (!graph.comm().any(std::ranges::count(iblank, Status::compute) > 0)) break;
    if (count(next.orphans) == 0) return next;
    left = std::move(next.orphans);
  }
  iblank = std::move(before);
  return first;
}

}  // namespace inlay::assembly

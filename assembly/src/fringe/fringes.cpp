#include "fringe/fringes.hpp"

#include <utility>

#include "work_sharing.hpp"

namespace inlay::assembly {
namespace {

/// Each step reads the iblank as the step before left them, so no result depends on the order of the cells.
class FringeGrowth {
 public:
  FringeGrowth(const mesh::Comm& comm, const FringeQueries& queries, Iblank& iblank)
      : comm_(comm), queries_(queries), iblank_(iblank), listed_(iblank.size()) {
    enlist(gather_runs<CellId>(comm, std::ssize(iblank), 4096, [&](CellId first, CellId last, auto& found) {
      for (CellId id = first; id < last; ++id) {
        if (iblank[id] != Status::compute && !is_hole(iblank[id]) && is_read(id)) found.push_back(id);
      }
    }));
  }

  /// Lets cells compute again until every fringe cell that can have compute donors has them. Compute cells
  /// only grow, so this ends. Returns the orphans.
  std::vector<CellId> grow() {
    std::vector<CellId> orphans;
    for (std::size_t done = 0; done < fringe_.size();) {
      std::vector<const Entry*> wanting;
      for (; done < fringe_.size(); ++done) {
        const Entry& entry = fringe_[done];
        if (lacks_donors(entry) && (!shrunk_ || is_read(entry.cell))) wanting.push_back(&entry);
      }
      std::vector<CellId> promoted;
      for (const Entry* entry : wanting) {
        if (iblank_[entry->cell] != Status::interpolated) continue;
        const Candidate* candidate = best(*entry, Status::blanked);
        if (candidate == nullptr) {
          orphans.push_back(entry->cell);
        } else {
          promoted.insert(promoted.end(), candidate->cells().begin(), candidate->cells().end());
        }
      }
      auto read = promote(promoted);
      promoted.clear();
      for (const Entry* entry : wanting) {
        if (iblank_[entry->cell] == Status::blanked && lacks_donors(*entry)) promoted.push_back(entry->cell);
      }
      for (const CellId id : promote(promoted)) read.push_back(id);
      enlist(std::move(read));
      // After a retreat, a cell that was listed but no longer read may be read again.
      if (shrunk_ && std::exchange(grown_, false)) {
        done = 0;
        orphans.clear();
      }
    }
    std::ranges::sort(orphans);
    return orphans;
  }

  /// Marks the cells that read the orphans as `interpolated`.
  void retreat(const std::vector<CellId>& orphans) {
    std::vector<CellId> readers;
    for (const CellId orphan : orphans) {
      for (const CellId id : queries_.stencil(orphan)) {
        if (can_compute(iblank_[id])) readers.push_back(id);
      }
    }
    for (const CellId id : readers) iblank_[id] = Status::interpolated;
    shrunk_ = true;
    enlist(std::move(readers));
  }

  /// Chooses the donors, and leaves the growth empty.
  Fringes finish(std::vector<CellId> orphans, int repaired = 0) {
    const auto later = std::ranges::is_sorted_until(fringe_, {}, &Entry::cell);
    std::ranges::sort(later, fringe_.end(), {}, &Entry::cell);
    std::ranges::inplace_merge(fringe_, later, {}, &Entry::cell);
    std::vector<const Candidate*> chosen;
    chosen.reserve(fringe_.size());
    for (const Entry& entry : fringe_) {
      if (iblank_[entry.cell] == Status::compute || (shrunk_ && !is_read(entry.cell))) continue;
      if (const Candidate* candidate = best(entry, Status::compute)) chosen.push_back(candidate);
    }
    return {std::move(chosen), std::move(orphans), repaired, std::move(batches_)};
  }

 private:
  struct Entry {
    CellId cell;
    std::span<const Candidate> candidates;
  };

  bool is_read(CellId id) const {
    return std::ranges::any_of(queries_.stencil(id),
                               [&](CellId other) { return iblank_[other] == Status::compute; });
  }

  /// The smallest candidate whose cells all have the status `worst` or a better one.
  const Candidate* best(const Entry& entry, Status worst) const {
    const Candidate* found = nullptr;
    for (const Candidate& candidate : entry.candidates) {
      if (found != nullptr && found->size <= candidate.size) continue;
      if (std::ranges::all_of(candidate.cells(), [&](CellId id) { return iblank_[id] >= worst; }))
        found = &candidate;
    }
    return found;
  }

  bool lacks_donors(const Entry& entry) const {
    return iblank_[entry.cell] != Status::compute && best(entry, Status::compute) == nullptr;
  }

  /// Returns the cells that the promoted ones read and that are not listed yet.
  std::vector<CellId> promote(const std::vector<CellId>& cells) {
    std::vector<CellId> read;
    for (const CellId id : cells) {
      if (std::exchange(iblank_[id], Status::compute) == Status::compute) continue;
      grown_ = true;
      for (const CellId other : queries_.stencil(id)) {
        if (iblank_[other] != Status::compute && !listed_[other]) read.push_back(other);
      }
    }
    return read;
  }

  void enlist(std::vector<CellId> cells) {
    std::erase_if(cells, [&](CellId id) {
      if (listed_[id] || iblank_[id] == Status::compute) return true;
      listed_[id] = true;
      return false;
    });
    if (cells.empty()) return;
    if (!std::ranges::is_sorted(cells)) std::ranges::sort(cells);
    constexpr std::int64_t run = 256;
    const auto& found = batches_.emplace_back(gather_runs<Candidate>(
        comm_, std::ssize(cells), run,
        [&](std::int64_t first, std::int64_t last, auto& out) {
          queries_.search(std::span(cells).subspan(first, last - first), out);
        },
        2 * std::ssize(cells)));
    const std::size_t start = fringe_.size();
    if (start == 0) fringe_.reserve(2 * cells.size());
    for (const CellId id : cells) fringe_.push_back({id, {}});
    auto entry = fringe_.begin() + start;
    for (auto first = found.begin(); first != found.end();) {
      const auto last =
          std::find_if(first, found.end(), [&](const Candidate& c) { return c.cell != first->cell; });
      if (entry == fringe_.end() || entry->cell != first->cell) {
        entry =
            std::ranges::lower_bound(fringe_.begin() + start, fringe_.end(), first->cell, {}, &Entry::cell);
      }
      (entry++)->candidates = {first, last};
      first = last;
    }
  }

  const mesh::Comm& comm_;
  const FringeQueries& queries_;
  Iblank& iblank_;
  std::vector<bool> listed_;
  std::vector<Entry> fringe_;
  std::vector<std::vector<Candidate>> batches_;
  bool shrunk_ = false, grown_ = false;
};

/// A union of valid sets of compute cells is valid, so if there is one at all, interpolating the readers of
/// orphans again and again arrives at it. If there is none, the orphans spread until nothing computes.
bool repair(FringeGrowth& growth, std::vector<CellId> orphans, const Iblank& iblank) {
  constexpr int most_rounds = 24;
  const std::size_t hopeless = most_orphans_in_repair(std::ssize(orphans));
  for (int round = 0; round < most_rounds && !orphans.empty() && orphans.size() < hopeless; ++round) {
    growth.retreat(orphans);
    orphans = growth.grow();
  }
  return orphans.empty() && std::ranges::count(iblank, Status::compute) > 0;
}

}  // namespace

Fringes settle_fringes(const mesh::Comm& comm, const FringeQueries& queries, Iblank& iblank) {
  FringeGrowth growth(comm, queries, iblank);
  auto orphans = growth.grow();
  if (orphans.empty()) return growth.finish({});
  Iblank before = iblank;
  if (repair(growth, orphans, iblank)) return growth.finish({}, int(orphans.size()));
  iblank = std::move(before);
  return growth.finish(std::move(orphans));
}

}  // namespace inlay::assembly

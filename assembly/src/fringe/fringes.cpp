#include "fringe/fringes.hpp"

#include <utility>

#include "work_sharing.hpp"

namespace inlay::assembly {
namespace {

/// Each step reads the roles as the step before left them, so no result depends on the order of the cells.
class Settlement {
 public:
  Settlement(const mesh::Comm& comm, const FringeQueries& queries, Roles& roles)
      : comm_(comm), queries_(queries), roles_(roles), listed_(roles.size()) {
    enlist(gather_runs<CellId>(comm, std::ssize(roles), 4096, [&](CellId first, CellId last, auto& found) {
      for (CellId id = first; id < last; ++id) {
        if (roles[id] != Role::compute && !is_hole(roles[id]) && is_read(id)) found.push_back(id);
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
        if (roles_[entry->cell] != Role::barred) continue;
        const Candidate* candidate = best(*entry, Role::yielded);
        if (candidate == nullptr) {
          orphans.push_back(entry->cell);
        } else {
          promoted.insert(promoted.end(), candidate->cells().begin(), candidate->cells().end());
        }
      }
      auto read = promote(promoted);
      promoted.clear();
      for (const Entry* entry : wanting) {
        if (roles_[entry->cell] == Role::yielded && lacks_donors(*entry)) promoted.push_back(entry->cell);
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

  /// Bars the cells that read the orphans.
  void retreat(const std::vector<CellId>& orphans) {
    std::vector<CellId> barred;
    for (const CellId orphan : orphans) {
      for (const CellId id : queries_.stencil(orphan)) {
        if (can_compute(roles_[id])) barred.push_back(id);
      }
    }
    for (const CellId id : barred) roles_[id] = Role::barred;
    shrunk_ = true;
    enlist(std::move(barred));
  }

  /// Chooses the donors, and leaves the settlement empty.
  Fringes finish(std::vector<CellId> orphans, int repaired = 0) {
    const auto later = std::ranges::is_sorted_until(fringe_, {}, &Entry::cell);
    std::ranges::sort(later, fringe_.end(), {}, &Entry::cell);
    std::ranges::inplace_merge(fringe_, later, {}, &Entry::cell);
    std::vector<const Candidate*> chosen;
    chosen.reserve(fringe_.size());
    for (const Entry& entry : fringe_) {
      if (roles_[entry.cell] == Role::compute || (shrunk_ && !is_read(entry.cell))) continue;
      if (const Candidate* candidate = best(entry, Role::compute)) chosen.push_back(candidate);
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
                               [&](CellId other) { return roles_[other] == Role::compute; });
  }

  /// The smallest candidate whose cells all have the role `worst` or a better one.
  const Candidate* best(const Entry& entry, Role worst) const {
    const Candidate* found = nullptr;
    for (const Candidate& candidate : entry.candidates) {
      if (found != nullptr && found->size <= candidate.size) continue;
      if (std::ranges::all_of(candidate.cells(), [&](CellId id) { return roles_[id] <= worst; }))
        found = &candidate;
    }
    return found;
  }

  bool lacks_donors(const Entry& entry) const {
    return roles_[entry.cell] != Role::compute && best(entry, Role::compute) == nullptr;
  }

  /// Returns the cells that the promoted ones read and that are not listed yet.
  std::vector<CellId> promote(const std::vector<CellId>& cells) {
    std::vector<CellId> read;
    for (const CellId id : cells) {
      if (std::exchange(roles_[id], Role::compute) == Role::compute) continue;
      grown_ = true;
      for (const CellId other : queries_.stencil(id)) {
        if (roles_[other] != Role::compute && !listed_[other]) read.push_back(other);
      }
    }
    return read;
  }

  void enlist(std::vector<CellId> cells) {
    std::erase_if(cells, [&](CellId id) {
      if (listed_[id] || roles_[id] == Role::compute) return true;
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
  Roles& roles_;
  std::vector<bool> listed_;
  std::vector<Entry> fringe_;
  std::vector<std::vector<Candidate>> batches_;
  bool shrunk_ = false, grown_ = false;
};

/// A union of valid sets of compute cells is valid, so if there is one at all, barring the readers of orphans
/// again and again arrives at it. If there is none, the orphans spread until nothing computes.
bool repair(Settlement& settlement, std::vector<CellId> orphans, const Roles& roles) {
  constexpr int most_rounds = 24;
  const std::size_t hopeless = 8 * orphans.size() + 2000;
  for (int round = 0; round < most_rounds && !orphans.empty() && orphans.size() < hopeless; ++round) {
    settlement.retreat(orphans);
    orphans = settlement.grow();
  }
  return orphans.empty() && std::ranges::count(roles, Role::compute) > 0;
}

}  // namespace

Fringes settle_fringes(const mesh::Comm& comm, const FringeQueries& queries, Roles& roles) {
  Settlement settlement(comm, queries, roles);
  auto orphans = settlement.grow();
  if (orphans.empty()) return settlement.finish({});
  Roles before = roles;
  if (repair(settlement, orphans, roles)) return settlement.finish({}, int(orphans.size()));
  roles = std::move(before);
  return settlement.finish(std::move(orphans));
}

}  // namespace inlay::assembly

#include "fringe/receivers.hpp"

#include <numeric>

#include <inlay/mesh/metrics.hpp>

#include "search/donors.hpp"
#include "work_sharing.hpp"

namespace inlay::assembly {
namespace {

/// The dual cell that `cell` took its state from before, if it did and needed no wall correction.
const CellRef* earlier_base(std::span<const mesh::Receiver> earlier, const CellRef& cell) {
  const auto found = std::ranges::lower_bound(earlier, cell, {}, &mesh::Receiver::cell);
  return found != earlier.end() && found->cell == cell && found->offset == Point{} ? &found->base : nullptr;
}

/// The dual cells of the same block beside `location`, for a point that lies within half a cell of them.
std::vector<Location> beside(const Topology& topology, const Location& location) {
  std::vector<Location> found;
  const int dim = topology.dim();
  for (int a = 0; a < dim; ++a) {
    const int step = location.fraction[a] < 0.5 ? -1 : 1;
    Location next{{location.base.block, shifted(location.base.at, a, step)}, {}, location.fraction};
    next.fraction[a] -= step;
    const Box& cells = topology.block(next.base.block).cells;
    if (!cells.contains(next.base.at) || !cells.contains(next.base.at + mesh::corner((1 << dim) - 1)))
      continue;
    for (int n = 0; n < 1 << dim; ++n)
      next.corners[n] = topology.id({next.base.block, next.base.at + mesh::corner(n)});
    found.push_back(next);
  }
  return found;
}

void find_candidates(const Domain& domain, const Iblank& iblank, std::span<const mesh::Receiver> earlier,
                     bool extrapolate, std::span<const CellId> cells, std::vector<Candidate>& candidates) {
  const Topology& topology = domain.topology;
  const int count = 1 << topology.dim();
  const int levels =
      topology.block_count() > topology.grid().root_count() ? topology.grid().level_count() : 0;
  const auto usable = [&](const Location& location) {
    return std::ranges::all_of(std::span(location.corners).first(count),
                               [&](CellId id) { return can_compute(iblank[id]); });
  };
  DonorSearch search(domain, DonorSearch::Precision::exact);
  CellId last = -2;
  for (const CellId id : cells) {
    const CellRef cell = topology.cell(id);
    const CellRef* start = id - last == 1 ? nullptr : earlier_base(earlier, cell);
    last = id;
    const Point centre = cell_centre(topology.block(cell.block), topology.dim(), cell.at);
    const auto add = [&](const Donor& donor) {
      const Location& location = donor.location;
      const double size = domain.tiles.size(topology.cell(location.nearest_corner()));
      candidates.push_back(
          {id, count, location.corners, size, location.base, location.fraction, donor.offset});
    };
    for (int level = levels - 1; level >= 0; --level) {
      if (level == domain.nesting.place(cell.block).level) continue;
      const auto location = locate_in_level(domain, cell, level);
      if (location && usable(*location)) add(fit_to_centre(domain, *location, centre));
    }
    for (const int cluster : domain.tiles.overlaps(cell.block)) {
      if (!domain.tiles.bounds(cluster).contains(centre)) continue;
      const bool warm = start != nullptr && topology.cluster_of(start->block) == cluster &&
                        domain.gaps.offset(cell, centre, cluster) == Point{};
      const auto near = warm ? search.locate_from(centre, *start) : std::nullopt;
      const auto donor = near ? Donor{*near, {}} : search.find(cell, centre, cluster);
      if (donor && usable(donor->location)) {
        add(*donor);
      } else if (donor && extrapolate && donor->offset == Point{}) {
        for (const Location& next : beside(topology, donor->location)) {
          if (usable(next)) add(fit_to_centre(domain, next, centre));
        }
      }
    }
  }
}

/// `CellRef` sorts with k fastest, and cell numbers with i fastest. Counting sorts by j and then by the
/// block and i turn the second order into the first.
std::vector<int> order_of_cell_refs(const Topology& topology,
                                    const std::vector<const Candidate*>& receivers) {
  std::vector<CellRef> cells;
  cells.reserve(receivers.size());
  for (const Candidate* receiver : receivers) cells.push_back(topology.cell(receiver->cell));
  std::vector<int> order(cells.size()), sorted(cells.size());
  std::iota(order.begin(), order.end(), 0);
  for (const int axis : {1, 0}) {
    std::vector<int> firsts{0};
    for (int b = 0; b < topology.block_count(); ++b)
      firsts.push_back(firsts.back() + topology.block(b).cells.hi[axis]);
    std::vector<int> starts(firsts.back() + 1);
    for (const CellRef& cell : cells) ++starts[firsts[cell.block] + cell.at[axis] + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (const int n : order) sorted[starts[firsts[cells[n].block] + cells[n].at[axis]]++] = n;
    order.swap(sorted);
  }
  return order;
}

}  // namespace

FringeQueries fringe_queries(const Domain& domain, const Iblank& iblank,
                             std::span<const mesh::Receiver> earlier, bool extrapolate) {
  return {[&domain](CellId id) { return domain.topology.stencil(id); },
          [&domain, &iblank, earlier, extrapolate](std::span<const CellId> cells,
                                                   std::vector<Candidate>& candidates) {
            find_candidates(domain, iblank, earlier, extrapolate, cells, candidates);
          }};
}

mesh::Overset to_overset(const Topology& topology, const Iblank& iblank, const Fringes& fringes) {
  using mesh::Status;
  mesh::Overset overset;
  for (int b = 0; b < topology.block_count(); ++b) {
    const Box& cells = overset.status.boxes.emplace_back(topology.block(b).cells);
    std::ranges::transform(std::span(iblank).subspan(topology.first_cell(b), cells.size()),
                           overset.status.blocks.emplace_back(cells.size()).begin(),
                           [](Status status) { return unless_received(status); });
  }
  for (const CellId id : fringes.orphans) overset.status[topology.cell(id)] = Status::orphan;
  reserve_large(overset.receivers, fringes.receivers.size());
  for (const int place : order_of_cell_refs(topology, fringes.receivers)) {
    const Candidate& chosen = *fringes.receivers[place];
    mesh::Receiver receiver{topology.cell(chosen.cell), chosen.base, chosen.fraction};
    const Box& home = topology.block(chosen.base.block).cells;
    for (int n = 0; n < chosen.count; ++n) {
      const CellRef corner{chosen.base.block, chosen.base.at + mesh::corner(n)};
      receiver.donors[n] = home.contains(corner.at) ? corner : topology.cell(chosen.donors[n]);
    }
    receiver.weights = mesh::multilinear_weights(chosen.fraction);
    receiver.offset = chosen.offset;
    overset.status[receiver.cell] = Status::interpolated;
    overset.receivers.push_back(receiver);
  }
  return overset;
}

}  // namespace inlay::assembly

// The dual cells that structured blocks give as donors.
#include <numeric>

#include "blocks/block_backend.hpp"
#include "large_lists.hpp"
#include "stages/donors.hpp"

namespace inlay::assembly {
namespace {

/// `CellRef` sorts with k fastest, and cell numbers with i fastest. A counting sort by the block, i and j
/// turns the second order into the first.
std::vector<int> order_of_cells(const Topology& topology, std::span<const Source> sources) {
  std::vector<int> firsts{0}, columns, order(sources.size());
  for (int b = 0; b < topology.block_count(); ++b)
    firsts.push_back(firsts.back() + topology.own(b).cells.extent(0) * topology.own(b).cells.extent(1));
  std::vector<int> starts(firsts.back() + 1);
  for (const Source& source : sources) {
    const auto [b, at] = topology.cell(source.point);
    const Box& own = topology.own(b).cells;
    ++starts[1 + columns.emplace_back(firsts[b] + (at[0] - own.lo[0]) * own.extent(1) + at[1] - own.lo[1])];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (int n = 0; n < order.size(); ++n) order[starts[columns[n]]++] = n;
  return order;
}

}  // namespace

Status BlockBackend::worst_of(const Location& location) const {
  Status status = Status::compute;
  for (int n = 0; n < 1 << topology_.dim(); ++n) status = worse(status, iblank_[location.corners[n]]);
  return status;
}

Source BlockBackend::source_of(int point, const Donor& donor, bool wanted) {
  const Location& location = donor.location;
  Source source{.point = point, .grid = topology_.cluster_of(location.base.block), .rank = comm.rank()};
  source.stencil = int(found_.size());
  source.worst = worst_of(location);
  if (!can_compute(source.worst)) return source;
  const CellRef nearest = location.nearest_cell(topology_);
  source.size = domain_.tiles.size(nearest, topology_.nodes(nearest));
  if (wanted) found_.push_back(donor);
  return source;
}

/// From the dual cells of the same block beside `location`, for a point that lies within half a cell of them.
bool BlockBackend::add_extrapolations(const Question& question, const Location& location,
                                      std::vector<Source>& sources) {
  const int dim = topology_.dim();
  for (int a = 0; a < dim; ++a) {
    const int step = location.fraction[a] < 0.5 ? -1 : 1;
    Location next{{location.base.block, shifted(location.base.at, a, step)}, {}, location.fraction};
    next.fraction[a] -= step;
    const Box& cells = topology_.block(next.base.block).cells;
    if (!cells.contains(next.base.at) || !cells.contains(next.base.at + Index(1, 1, dim - 2))) continue;
    for (int n = 0; n < 1 << dim; ++n) {
      const CellRef corner{next.base.block, next.base.at + mesh::corner(n)};
      if (topology_.holding(corner) == nullptr) return false;
      next.corners[n] = topology_.id(corner);
    }
    if (can_compute(worst_of(next)))
      sources.push_back(source_of(question.number, fit_to_centre(domain_, next, question.uncorrected)));
  }
  return true;
}

void BlockBackend::answer(std::span<const Question> questions, Search search, std::vector<Reply>& replies) {
  constexpr double without_correction = 10;  // More than any extrapolation.
  DonorSearch& searcher = search == Search::rough ? rough_ : exact_;
  std::vector<Source> others;
  for (const Question& question : questions) {
    const auto donor = searcher.find(question.target, question.uncorrected, question.grid);
    if (!donor) continue;
    const Location& location = donor->location;
    Reply reply{source_of(question.number, *donor, search != Search::rough), -1};
    const bool second_best = donor->offset != question.target - question.uncorrected;
    if (second_best || !searcher.is_sure(location)) {
      reply.miss = location.extrapolation() + (second_best ? without_correction : 0);
      reply.centre = topology_.centre(location.nearest_cell(topology_));
    }
    others.clear();
    if (search == Search::extrapolating && !can_compute(reply.source.worst) && donor->offset == Point{} &&
        !add_extrapolations(question, location, others))
      continue;
    replies.push_back(reply);
    for (const Source& source : others) replies.push_back({source, reply.miss, reply.centre});
  }
}

std::vector<int> BlockBackend::members(const std::vector<int>& stencils) const {
  std::vector<int> cells;
  for (const int stencil : stencils)
    std::copy_n(found_[stencil].location.corners.begin(), 1 << topology_.dim(), std::back_inserter(cells));
  return topology_.to_owners(std::move(cells));
}

void BlockBackend::add_nested_sources(int point, std::vector<Source>& sources) {
  for (int level = level_count_ - 1; level >= 0; --level) {
    const CellRef cell = topology_.cell(point);
    if (level == domain_.nesting.place(cell.block).level) continue;
    const auto location = locate_in_level(domain_, cell, level);
    if (location && can_compute(worst_of(*location)))
      sources.push_back(source_of(point, fit_to_centre(domain_, *location, topology_.centre(cell))));
  }
}

std::vector<int> BlockBackend::refined_points() const {
  std::vector<int> refined;
  for (int b = 0; b < topology_.block_count(); ++b) {
    const mesh::Patch& patch = domain_.nesting.place(b);
    const Box cells = moved(topology_.own(b).cells, patch.box.lo);
    for (int level = 0; level < patch.level && !cells.empty(); ++level) {
      for (const Index at : coarsened(cells, topology_.dim(), patch.level - level)) {
        const auto ancestor = domain_.nesting.find({patch.root, level, at});
        const auto location = ancestor ? locate_in_level(domain_, *ancestor, patch.level) : std::nullopt;
        if (location && can_compute(worst_of(*location))) refined.push_back(topology_.id(*ancestor));
      }
    }
  }
  return topology_.to_owners(std::move(refined));
}

std::vector<mesh::Receiver> BlockBackend::receivers(std::span<const Source> sources) const {
  const auto describe = [&](int stencil) {
    const auto& [location, offset] = found_[stencil];
    mesh::Receiver receiver{.base = location.base, .fraction = location.fraction, .offset = offset};
    receiver.weights = mesh::multilinear_weights(location.fraction);
    for (int n = 0; n < 1 << topology_.dim(); ++n) receiver.donors[n] = location.corner(topology_, n);
    return receiver;
  };
  constexpr std::size_t batch_size = 1024;  // So that the messages take little room beside the result.
  const std::vector<int> order = order_of_cells(topology_, sources);
  std::vector<mesh::Receiver> all;
  reserve_large(all, sources.size());
  while (comm.any(all.size() < order.size())) {
    std::vector<Source> batch;
    for (auto n = all.size(); n < order.size() && batch.size() < batch_size; ++n)
      batch.push_back(sources[order[n]]);
    for (auto source = batch.begin(); const mesh::Receiver& receiver : ask_sources(comm, batch, describe))
      all.emplace_back(receiver).cell = topology_.cell(source++->point);
  }
  return all;
}

}  // namespace inlay::assembly

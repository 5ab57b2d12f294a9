#include "cgns/overset_lists.hpp"

#include <inlay/io/file_form.hpp>
#include <inlay/mesh/ranks/fetch.hpp>

#include "cgns/donor_cells.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

bool is_hole(Status status) { return status != Status::compute && status != Status::interpolated; }

}  // namespace

OversetLists::OversetLists(const Slabs& slabs, const Grid& grid, const Overset* overset, int dim)
    : dim_(dim), hole_counts_(grid.blocks.size()) {
  if (overset == nullptr) return;
  count_holes(slabs, *overset);
  collect_entries(slabs, grid, *overset);
  place_runs(slabs);
}

void OversetLists::count_holes(const Slabs& slabs, const Overset& overset) {
  std::vector<double> counts(slabs.all().size());
  slabs.in_rounds([&](std::span<const Slab> round, std::span<const BlockBox> sources) {
    const auto statuses = fetch_values(slabs.territory(), overset.status, sources);
    for (std::size_t s = 0; s < round.size(); ++s)
      counts[round[s].number] = double(std::ranges::count_if(statuses[s], is_hole));
  });
  slabs.territory().comm().sum(counts);
  for (const Slab& slab : slabs.all()) {
    holes_before_.push_back(hole_counts_[slab.source.block]);
    hole_counts_[slab.source.block] += int(counts[slab.number]);
  }
}

void OversetLists::collect_entries(const Slabs& slabs, const Grid& grid, const Overset& overset) {
  constexpr std::size_t batch_size = 4096;  // Bounds the memory of the walks.
  const Territory& territory = slabs.territory();
  const Comm& comm = territory.comm();
  for (auto next = overset.receivers.begin(); comm.any(next != overset.receivers.end());) {
    std::vector<const Receiver*> batch;
    for (; next != overset.receivers.end() && batch.size() < batch_size; ++next) {
      if (territory.owner(next->cell) == comm.rank()) batch.push_back(&*next);
    }
    const std::vector<DonorCell> donors = donor_cells(territory, grid, batch);
    std::vector<std::vector<Entry>> outgoing(comm.size());
    for (std::size_t n = 0; n < batch.size(); ++n) {
      const auto& [donor, place] = donors[n];
      const Transform to_file = file_indices(grid, donor.block);
      Point fraction{0.5, 0.5, 0.5};
      for (int a = 0; a < grid.dim; ++a)
        fraction[to_file.axis[a]] = to_file.sign[a] > 0 ? place[a] : 1 - place[a];
      const Index cell = file_indices(grid, batch[n]->cell.block).cell(batch[n]->cell.at);
      const Slab& slab = slabs.holding(batch[n]->cell.block, cell);
      outgoing[slab.rank].push_back({slab.number, donor.block, cell, to_file.cell(donor.at), fraction});
    }
    for (const auto& incoming : comm.all_to_all(std::move(outgoing)))
      entries_.insert(entries_.end(), incoming.begin(), incoming.end());
  }
  std::ranges::sort(entries_, {}, [](const Entry& entry) {
    return std::tuple(entry.slab, entry.donor, entry.cell[2], entry.cell[1], entry.cell[0]);
  });
}

void OversetLists::place_runs(const Slabs& slabs) {
  const Comm& comm = slabs.territory().comm();
  std::vector<Run> runs;
  for (const Entry& entry : entries_) {
    if (runs.empty() || runs.back().slab != entry.slab || runs.back().donor != entry.donor)
      runs.push_back({entry.slab, entry.donor});
    ++runs.back().count;
  }
  runs = comm.all_gather(std::move(runs));
  const auto block_of = [&](const Run& run) { return slabs.all()[run.slab].source.block; };
  std::ranges::sort(runs, {}, [&](const Run& run) { return std::tuple(block_of(run), run.donor, run.slab); });
  for (Run& run : runs) {
    if (connections_.empty() || connections_.back().block != block_of(run) ||
        connections_.back().donor != run.donor)
      connections_.push_back({block_of(run), run.donor});
    run.connection = int(connections_.size()) - 1;
    run.first = connections_.back().count;
    connections_.back().count += run.count;
    if (slabs.all()[run.slab].rank == comm.rank()) runs_.push_back(run);
  }
  std::ranges::sort(runs_, {}, [](const Run& run) { return std::pair(run.slab, run.donor); });
}

std::int64_t OversetLists::bytes() const {
  std::int64_t bytes = 0;
  for (const std::int64_t count : hole_counts_) bytes += count * dim_ * sizeof(std::int32_t);
  for (const Connection& connection : connections_)
    bytes += (2 * sizeof(std::int32_t) + sizeof(double)) * dim_ * connection.count;
  return bytes;
}

void OversetLists::append(std::vector<std::int32_t>& list, const Index& at) const {
  for (int a = 0; a < dim_; ++a) list.push_back(at[a] + 1);
}

void OversetLists::put_holes(const Put& put, std::int64_t start, const Slab& slab,
                             std::span<const std::int32_t> iblank) const {
  if (hole_counts_[slab.source.block] == 0) return;
  std::vector<std::int32_t> holes;
  for (auto value = iblank.begin(); const Index cell : slab.cells.part) {
    if (is_hole(Status(*value++))) append(holes, cell);
  }
  if (!holes.empty())
    put(start + sizeof(holes[0]) * dim_ * holes_before_[slab.number], std::as_bytes(std::span(holes)));
}

void OversetLists::put_receivers(const Put& put) const {
  for (auto entry = entries_.begin(); const Run& run : runs_) {
    std::vector<std::int32_t> receivers, cells;
    std::vector<double> fractions;
    for (int n = 0; n < run.count; ++n, ++entry) {
      append(receivers, entry->cell);
      append(cells, entry->donor_cell);
      for (int a = 0; a < dim_; ++a) fractions.push_back(entry->fraction[a]);
    }
    const auto store = [&](std::int64_t start, const auto& values) {
      put(start + sizeof(values[0]) * dim_ * run.first, std::as_bytes(std::span(values)));
    };
    const Connection& connection = connections_[run.connection];
    store(connection.receivers, receivers);
    store(connection.cells, cells);
    store(connection.fractions, fractions);
  }
}

}  // namespace inlay::io

#include <inlay/assembly/zones.hpp>

#include "search/elements.hpp"

namespace inlay::assembly {
namespace {

std::vector<float> volumes_of(const mesh::Unstructured& zone, bool at_nodes) {
  std::vector<float> volumes(at_nodes ? zone.points.size() : 0);
  for_cells(zone, [&](mesh::Shape shape, std::span<const int> nodes) {
    Element element{shape};
    std::ranges::transform(nodes, element.corners.begin(), [&](int node) { return zone.points[node]; });
    const auto volume = float(std::abs(element.volume()));
    if (!at_nodes) return volumes.push_back(volume);
    for (const int node : nodes) volumes[node] = std::max(volumes[node], volume);
  });
  return volumes;
}

}  // namespace

mesh::ElementOverset gather_overset(const mesh::Comm& comm, const PartAssembler& assembler,
                                    std::span<const mesh::Unstructured> zones, std::span<const Share> shares,
                                    Centring centring) {
  mesh::ElementOverset whole{centring == Centring::node};
  // For each zone: the whole's numbers of all ranks' points, where each rank's start, who gives a point's
  // terms, and where each rank's cells start.
  std::vector<std::vector<int>> numbers, starts, owners, first_cells;
  for (int g = 0; g < zones.size(); ++g) {
    const auto iblank = assembler.iblank(g);
    std::vector<int> own(iblank.size());
    for (int n = 0; n < own.size(); ++n)
      own[n] = int(whole.at_nodes ? shares[g].node_ids[n] : shares[g].first_cell + n);
    const std::vector<int> counts = comm.all_gather(std::vector{int(own.size())});
    numbers.push_back(comm.all_gather(std::move(own)));
    first_cells.push_back(comm.all_gather(std::vector{int(shares[g].first_cell)}));
    const auto statuses = comm.all_gather(std::vector(iblank.begin(), iblank.end()));
    const std::size_t size = whole.volumes.emplace_back(volumes_of(zones[g], whole.at_nodes)).size();
    whole.status.emplace_back(size, mesh::Status::blanked);
    owners.emplace_back(size);
    starts.push_back({0});
    for (int rank = 0; rank < comm.size(); ++rank) {
      starts[g].push_back(starts[g][rank] + counts[rank]);
      for (int n = starts[g][rank]; n < starts[g][rank + 1]; ++n) {
        whole.status[g][numbers[g][n]] = statuses[n];
        owners[g][numbers[g][n]] = rank;
      }
    }
  }
  const auto number = [&](int rank, std::int64_t entry) {
    return numbers[array_of(entry)][starts[array_of(entry)][rank] + index_of(entry)];
  };
  auto holder = assembler.donor_cells().begin();
  for (const auto& [entry, donor, weight] : assembler.donors()) {
    if (holder->entry != entry) ++holder;
    const int grid = array_of(entry), point = number(comm.rank(), entry), from = array_of(donor.entry);
    const int cell = first_cells[from][holder->cell.rank] + int(index_of(holder->cell.entry));
    if (owners[grid][point] == comm.rank())
      whole.terms.push_back({grid, point, from, number(donor.rank, donor.entry), cell, weight});
  }
  whole.terms = comm.all_gather(std::move(whole.terms));
  std::ranges::sort(whole.terms, {},
                    [](const auto& term) { return std::tuple(term.grid, term.point, term.donor); });
  return whole;
}

}  // namespace inlay::assembly

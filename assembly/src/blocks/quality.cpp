#include <numeric>

#include <inlay/assembly/distributed.hpp>

#include "blocks/topology.hpp"

namespace inlay::assembly {
namespace {

struct Measures {
  Point centre;
  double volume = 0;
};

Measures measure(const mesh::Grid& grid, const CellRef& cell) {
  const mesh::Block& block = grid.blocks[cell.block];
  return {cell_centre(block, grid.dim, cell.at), cell_volume(block, grid.dim, cell.at)};
}

/// Of the donors of each receiver in turn. Collective.
std::vector<Measures> measure_donors(const mesh::Territory& territory, const mesh::Grid& grid,
                                     std::span<const mesh::Receiver> receivers) {
  struct Remote {
    CellRef cell;
    std::size_t place;
  };
  std::vector<Measures> measures;
  std::vector<Remote> remote;
  for (const mesh::Receiver& receiver : receivers) {
    for (const CellRef& donor : std::span(receiver.donors).first(1 << grid.dim)) {
      const bool here = has_nodes(grid.blocks[donor.block], grid.dim, single(donor.at));
      if (!here) remote.push_back({donor, measures.size()});
      measures.push_back(here ? measure(grid, donor) : Measures{});
    }
  }
  const auto replies = ask_owners(territory, std::span<const Remote>(remote),
                                  [&](const Remote& asked) { return measure(grid, asked.cell); });
  for (std::size_t n = 0; n < remote.size(); ++n) measures[remote[n].place] = replies[n];
  return measures;
}

double volume_ratio(const mesh::Receiver& receiver, double volume, std::span<const Measures> donors) {
  double sum = 0, weights = 0;
  for (std::size_t n = 0; n < donors.size(); ++n) {
    sum += std::abs(receiver.weights[n]) * donors[n].volume;
    weights += std::abs(receiver.weights[n]);
  }
  const double ratio = sum / weights / volume;
  return std::min(ratio, 1 / ratio);
}

/// `quality.mean` gathers the sum.
void add(const mesh::Receiver& receiver, const Measures& own, std::span<const Measures> donors,
         Quality& quality) {
  const auto field = [](const Point& p) { return 1 + 2 * p.x + 3 * p.y + 4 * p.z; };
  double value = 0;
  for (std::size_t n = 0; n < donors.size(); ++n) value += receiver.weights[n] * field(donors[n].centre);
  quality.linear_error =
      std::max(quality.linear_error, std::abs(value - field(own.centre + receiver.offset)));
  quality.wall_corrected += receiver.offset != Point{} ? 1 : 0;
  quality.largest_wall_correction = std::max(quality.largest_wall_correction, norm(receiver.offset));
  quality.extrapolated += std::ranges::min(receiver.weights) < -1e-6 ? 1 : 0;
  const double ratio = volume_ratio(receiver, own.volume, donors);
  const auto bins = std::ssize(quality.histogram);
  ++quality.histogram[std::clamp<std::int64_t>(std::int64_t(ratio * double(bins)), 0, bins - 1)];
  quality.worst = std::min(quality.worst, ratio);
  quality.mean += ratio;
}

}  // namespace

double donor_quality(const mesh::Grid& grid, const mesh::Receiver& receiver) {
  std::array<Measures, 8> donors;
  for (int n = 0; n < 1 << grid.dim; ++n) donors[n] = measure(grid, receiver.donors[n]);
  return volume_ratio(receiver, measure(grid, receiver.cell).volume, std::span(donors).first(1 << grid.dim));
}

Quality measure_quality(const mesh::Territory& territory, const mesh::Grid& grid,
                        const mesh::Overset& overset) {
  constexpr std::size_t batch_size = 512;
  const mesh::Comm& comm = territory.comm();
  const std::size_t count = 1 << grid.dim;
  Quality quality{.mean = 0};
  for (std::span rest = overset.receivers; comm.any(!rest.empty());) {
    const auto batch = rest.first(std::min(batch_size, rest.size()));
    const std::vector<Measures> donors = measure_donors(territory, grid, batch);
    for (std::size_t n = 0; n < batch.size(); ++n)
      add(batch[n], measure(grid, batch[n].cell), std::span(donors).subspan(n * count, count), quality);
    rest = rest.subspan(batch.size());
  }
  for (std::int64_t& bin : quality.histogram) bin = comm.sum(bin);
  const auto receivers = double(std::reduce(quality.histogram.begin(), quality.histogram.end()));
  return {comm.max(quality.linear_error),
          comm.sum(quality.wall_corrected),
          comm.max(quality.largest_wall_correction),
          comm.sum(quality.extrapolated),
          comm.min(quality.worst),
          receivers > 0 ? comm.sum(quality.mean) / receivers : 1,
          quality.histogram};
}

Quality measure_quality(const mesh::Grid& grid, const mesh::Overset& overset) {
  return measure_quality(mesh::Territory(grid), grid, overset);
}

WettedSurface wetted_surface(const mesh::Territory& territory, const mesh::Grid& grid,
                             const mesh::Overset& overset) {
  WettedSurface surface;
  const auto add = [&](const CellRef& cell, Face face, int sign) {
    const Point area = face_area(grid.blocks[cell.block], grid.dim, cell.at, face);
    surface.area += sign * norm(area);
    surface.net_area += sign * area;
  };
  for (const auto& [b, cells, rank] : territory.own()) {
    for (const mesh::Boundary& boundary : grid.blocks[b].boundaries) {
      if (!is_wall(boundary.kind)) continue;
      for (const Index at : intersection(boundary.cells, cells)) {
        if (overset.status[{b, at}] == Status::compute) add({b, at}, boundary.face, 1);
      }
    }
  }
  for (const mesh::WallShare& share : overset.wall_shares) {
    if (territory.owner(share.cell) != territory.comm().rank()) continue;
    add(share.cell, share.face, -1);
    surface.area += share.wetted;
    surface.net_area += share.area;
  }
  std::array sums{surface.area, surface.net_area.x, surface.net_area.y, surface.net_area.z};
  territory.comm().sum(sums);
  return {sums[0], {sums[1], sums[2], sums[3]}};
}

WettedSurface wetted_surface(const mesh::Grid& grid, const mesh::Overset& overset) {
  return wetted_surface(mesh::Territory(grid), grid, overset);
}

}  // namespace inlay::assembly

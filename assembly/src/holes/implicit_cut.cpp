#include "holes/implicit_cut.hpp"

#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/support/stopwatch.hpp>

#include "search/donors.hpp"
#include "work_sharing.hpp"

namespace inlay::assembly {
namespace {

/// The tiles of one other cluster that overlap a tile and have smaller cells than its largest.
struct Rivals {
  int cluster = 0;
  std::vector<const Tile*> tiles;
};

std::vector<Rivals> rivals_of(const Tiles& tiles, const Tile& tile) {
  std::vector<Rivals> all;
  for (const int cluster : tiles.overlaps(tile.block)) {
    Rivals rivals{cluster};
    tiles.search(cluster, tile.bounds, [&](const Tile& other) {
      if (other.smallest < tile.largest) rivals.tiles.push_back(&other);
      return false;
    });
    if (!rivals.tiles.empty()) all.push_back(std::move(rivals));
  }
  return all;
}

bool all_can_compute(const Location& location, int dim, const Iblank& iblank) {
  return std::all_of(location.corners.begin(), location.corners.begin() + (1 << dim),
                     [&](CellId id) { return can_compute(iblank[id]); });
}

void find_beaten(const Domain& domain, const Tile& tile, const Iblank& iblank, std::vector<CellId>& beaten) {
  const Topology& topology = domain.topology;
  auto all_rivals = rivals_of(domain.tiles, tile);
  DonorSearch search(domain, DonorSearch::Precision::rough);
  for (const Index at : tile.cells) {
    const CellRef cell{tile.block, at};
    if (iblank[topology.id(cell)] != Status::compute) continue;
    const Point centre = cell_centre(topology.block(tile.block), topology.dim(), at);
    const double size = domain.tiles.size(cell);
    for (auto& [cluster, tiles] : all_rivals) {
      const auto rival = std::ranges::find_if(tiles, [&](const Tile* other) {
        return other->smallest < size && other->donor_bounds.contains(centre);
      });
      if (rival == tiles.end()) continue;
      std::iter_swap(tiles.begin(), rival);  // It is likely to hold the next cell too.
      const auto donor = search.find(cell, centre, cluster);
      if (donor && all_can_compute(donor->location, topology.dim(), iblank) &&
          domain.tiles.size(topology.cell(donor->location.nearest_corner())) < size) {
        beaten.push_back(topology.id(cell));
        break;
      }
    }
  }
}

/// Adds the parents of those cells of a patch's tile that can all compute.
void find_refined(const Domain& domain, const Tile& tile, const Iblank& iblank, std::vector<CellId>& beaten) {
  const Topology& topology = domain.topology;
  const mesh::Patch& patch = domain.nesting.place(tile.block);
  const Box cells{tile.cells.lo + patch.box.lo, tile.cells.hi + patch.box.lo};
  for (int level = 0; level < patch.level; ++level) {
    for (const Index at : coarsened(cells, topology.dim(), patch.level - level)) {
      const auto ancestor = domain.nesting.find({patch.root, level, at});
      if (!ancestor) continue;
      const auto location = locate_in_level(domain, *ancestor, patch.level);
      if (location && all_can_compute(*location, topology.dim(), iblank))
        beaten.push_back(topology.id(*ancestor));
    }
  }
}

}  // namespace

void yield_to_patches(const Domain& domain, Iblank& iblank) {
  std::vector<CellId> beaten;
  for (const Tile& tile : domain.tiles.all()) find_refined(domain, tile, iblank, beaten);
  yield(beaten, iblank);
}

void widen_overlap(const mesh::Comm& comm, const Topology& topology, Iblank& iblank) {
  const auto touches_compute = [&](const CellRef& cell) {
    for (const Index at : grown(single(cell.at), topology.dim(), 1)) {
      const auto next = topology.resolve({cell.block, at});
      if (next && iblank[topology.id(*next)] == Status::compute) return true;
    }
    return false;
  };
  const auto find = [&](CellId first, CellId last, std::vector<CellId>& found) {
    for (CellId id = first; id < last; ++id) {
      if (iblank[id] == Status::blanked && touches_compute(topology.cell(id))) found.push_back(id);
    }
  };
  for (const CellId id : gather_runs<CellId>(comm, topology.cell_count(), 4096, find))
    iblank[id] = Status::compute;
}

void cut_implicitly(const mesh::Comm& comm, const Domain& domain, Iblank& iblank,
                    std::vector<double>& tile_seconds) {
  const auto& tiles = domain.tiles.all();
  std::vector<double> points(tiles.size());
  for (int t = comm.rank(); t < tiles.size(); t += comm.size()) {
    const Tile& tile = tiles[t];
    for (const int cluster : domain.tiles.overlaps(tile.block)) {
      const auto smaller = [&](const Tile& other) { return other.smallest < tile.largest; };
      if (domain.tiles.search(cluster, tile.bounds, smaller)) points[t] += double(tile.cells.size());
    }
    if (domain.topology.block(tile.block).patch) points[t] += double(tile.cells.size());
  }
  comm.sum(points);
  const auto owners = balance(tile_seconds.size() == tiles.size() ? tile_seconds : points, comm.size());

  tile_seconds.assign(tiles.size(), 0);
  std::vector<CellId> beaten;
  for (int t = 0; t < tiles.size(); ++t) {
    if (owners[t] != comm.rank() || points[t] == 0) continue;
    const mesh::Stopwatch watch;
    if (!domain.tiles.overlaps(tiles[t].block).empty()) find_beaten(domain, tiles[t], iblank, beaten);
    find_refined(domain, tiles[t], iblank, beaten);
    tile_seconds[t] = watch.seconds();
  }
  comm.sum(tile_seconds);
  yield(comm.all_gather(std::move(beaten)), iblank);
}

}  // namespace inlay::assembly

#include "search/donors.hpp"

#include <inlay/mesh/metrics.hpp>

namespace inlay::assembly {

DualWalk& DonorSearch::walk_in(int cluster) {
  for (auto& [number, walk] : walks_) {
    if (number == cluster) return walk;
  }
  const double tolerance = precision_ == Precision::exact ? 1e-7 : 0.03;
  return walks_.emplace_back(cluster, DualWalk(domain_->topology, tolerance)).second;
}

std::optional<Location> DonorSearch::locate_in_lattice(const Point& point, int block, DualWalk& walk) const {
  const Topology& topology = domain_->topology;
  const Point indices = domain_->tiles.lattice(block)->indices(point);
  const Index& last = topology.block(block).cells.hi;
  Index node;
  bool inner = true;
  Location location{{block}};
  for (int a = 0; a < topology.dim(); ++a) {
    if (indices[a] < -1e-6 || indices[a] > last[a] + 1e-6) return std::nullopt;
    node[a] = int(std::lround(indices[a]));
    inner = inner && node[a] > 0 && node[a] < last[a];
    location.base.at[a] = node[a] - 1;
    location.fraction[a] = indices[a] - node[a] + 0.5;
  }
  if (!inner || precision_ == Precision::exact) return walk.find(point, block, node);
  for (int n = 0; n < 1 << topology.dim(); ++n) {
    location.corners[n] = topology.id({block, location.base.at + mesh::corner(n)});
  }
  return location;
}

std::optional<Location> DonorSearch::locate(const Point& point, int cluster) {
  const Tiles& tiles = domain_->tiles;
  DualWalk& walk = walk_in(cluster);
  // An extrapolation may have reached through a thin body, so it stands only if nothing is better.
  std::optional<Location> best;
  const auto settles = [&](const std::optional<Location>& found) {
    if (found && (!best || found->extrapolation() < best->extrapolation())) best = found;
    return best && (precision_ == Precision::rough || best->extrapolation() < 1e-6);
  };
  const std::vector<int>& blocks = domain_->topology.clusters()[cluster].blocks;
  if (blocks.size() == 1 && tiles.lattice(blocks[0])) return locate_in_lattice(point, blocks[0], walk);
  if (settles(walk.find(point))) return best;
  tiles.search(cluster, {point, point}, [&](const Tile& tile) {
    if (tiles.lattice(tile.block)) return settles(locate_in_lattice(point, tile.block, walk));
    const Index middle = coarsened(tile.cells.lo + tile.cells.hi, 3);
    return settles(walk.find(point, tile.block, middle));
  });
  return best;
}

std::optional<Location> DonorSearch::locate_from(const Point& point, const CellRef& base) {
  const Topology& topology = domain_->topology;
  const Index across(1, 1, topology.dim() - 2);
  DualWalk& walk = walk_in(topology.cluster_of(base.block));
  DualWalk trial = walk;
  const auto found = trial.find(point, base.block, base.at + across);
  if (!found) return std::nullopt;
  const Box& cells = topology.block(found->base.block).cells;
  if (!cells.contains(found->base.at) || !cells.contains(found->base.at + across)) return std::nullopt;
  for (int a = 0; a < topology.dim(); ++a) {
    if (std::abs(found->fraction[a] - 0.5) > 0.499) return std::nullopt;
  }
  walk = trial;
  return found;
}

std::optional<Donor> DonorSearch::find(const CellRef& cell, const Point& centre, int cluster) {
  const Point offset = domain_->gaps.offset(cell, centre, cluster);
  if (const auto location = locate(centre + offset, cluster)) return Donor{*location, offset};
  if (offset == Point{}) return std::nullopt;
  if (const auto location = locate(centre, cluster)) return Donor{*location, {}};
  return std::nullopt;
}

std::optional<Location> locate_in_level(const Domain& domain, const CellRef& cell, int level) {
  const int dim = domain.topology.dim();
  const mesh::LevelCell own = domain.nesting.level_cell(cell);
  mesh::LevelCell home{own.root, level, {}};
  Point past;  // From the centre of `home`, in its cells.
  for (int a = 0; a < dim; ++a) {
    const double place = std::ldexp(own.at[a] + 0.5, level - own.level);
    home.at[a] = int(place);
    past[a] = place - home.at[a] - 0.5;
  }
  const auto stored = domain.nesting.find(home);
  if (!stored) return std::nullopt;
  // At a boundary of the root, the dual cell on the other side of `home` is extended.
  for (const int flips : {0, 1, 2, 4, 3, 5, 6, 7}) {
    if (flips >= 1 << dim) continue;
    Location location{*stored};
    Index back;
    for (int a = 0; a < dim; ++a) {
      back[a] = (past[a] < 0) != (mesh::corner(flips)[a] == 1) ? 1 : 0;
      location.fraction[a] = past[a] + back[a];
    }
    location.base.at = stored->at - back;
    std::array<mesh::LevelCell, 8> corners;
    int count = 0;
    for (; count < 1 << dim; ++count) {
      const auto corner = domain.nesting.resolve({own.root, level, home.at - back + mesh::corner(count)});
      if (!corner) break;
      corners[count] = *corner;
    }
    if (count < 1 << dim) continue;
    for (int n = 0; n < count; ++n) {
      const auto corner = domain.nesting.find(corners[n]);
      if (!corner) return std::nullopt;
      location.corners[n] = domain.topology.id(*corner);
    }
    return location;
  }
  return std::nullopt;
}

Donor fit_to_centre(const Domain& domain, const Location& location, const Point& centre) {
  const Topology& topology = domain.topology;
  std::array<Point, 8> centres;
  for (int n = 0; n < 1 << topology.dim(); ++n) {
    const CellRef corner = topology.cell(location.corners[n]);
    centres[n] = cell_centre(topology.block(corner.block), topology.dim(), corner.at);
  }
  const mesh::Multilinear map(centres, topology.dim());
  const Point half{0.5, 0.5, 0.5}, lo = location.fraction - half, hi = location.fraction + half;
  auto [fraction, converged] = map.invert(centre, lo, hi, 1e-7);
  if (!converged || !Bounds{lo, hi}.contains(fraction)) {
    return {location, map.position(location.fraction) - centre};
  }
  if (topology.dim() == 2) fraction.z = 0;
  return {{location.base, location.corners, fraction}, {}};
}

}  // namespace inlay::assembly

#include "blocks/donor_search.hpp"

#include "holes/body.hpp"

namespace inlay::assembly {

DonorSearch::DonorSearch(const Domain& domain, Precision precision)
    : domain_(&domain), precision_(precision) {
  const Directory& directory = domain.tiles.directory();
  for (int cluster = 0; cluster < directory.grid_count(); ++cluster) {
    walks_.emplace_back(domain.topology, precision == Precision::exact ? DualWalk::exact : 0.03,
                        directory.bounds(cluster).diagonal());
  }
}

std::optional<Location> DonorSearch::locate_in_lattice(const Point& point, int block, DualWalk& walk) const {
  const Topology& topology = domain_->topology;
  const int dim = topology.dim();
  const Point indices = domain_->tiles.lattice(block)->indices(walk.nudged(point));
  const Index& last = topology.block(block).cells.hi;
  Index node;
  Location location{{block}};
  for (int a = 0; a < dim; ++a) {
    if (!(indices[a] >= -1e-6 && indices[a] <= last[a] + 1e-6)) return std::nullopt;
    node[a] = int(std::floor(indices[a] + 0.5));
    location.base.at[a] = node[a] - 1;
    location.fraction[a] = indices[a] - node[a] + 0.5;
  }
  const Topology::Held& own = topology.own(block);
  if (precision_ == Precision::exact || !own.cells.contains(location.base.at) || !own.cells.contains(node))
    return walk.find(point, block, node);
  for (int n = 0; n < 1 << dim; ++n) location.corners[n] = own.id(location.base.at + mesh::corner(n));
  return location;
}

bool DonorSearch::is_sure(const Location& location) const {
  for (int a = 0; a < 3; ++a) {
    if (std::abs(location.fraction[a] - 0.5) < 0.5 + 1e-6) continue;
    const CellRef cell = location.nearest_cell(domain_->topology);
    const auto is_open = [&](const mesh::Boundary& boundary) {
      return boundary.face == Face{a, location.fraction[a] > 0.5} && boundary.cells.contains(cell.at) &&
             boundary.kind == mesh::BoundaryKind::overset;
    };
    if (cell.block != location.base.block ||
        std::ranges::none_of(domain_->topology.block(cell.block).boundaries, is_open))
      return false;
  }
  return true;
}

/// Other ranks ask only where the directory says so, and one rank must find no more than they would.
bool DonorSearch::is_offered(const Location& location, const Point& point) const {
  const Topology& topology = domain_->topology;
  for (int n = 0; n < 1 << topology.dim(); ++n) {
    if (domain_->tiles.offers(location.corner(topology, n), point)) return true;
  }
  return false;
}

std::optional<Location> DonorSearch::locate(const Point& point, int cluster) {
  constexpr int steps_from_last = 12;  // Beyond that, it is quicker to start from a tile.
  const Topology& topology = domain_->topology;
  const Tiles& tiles = domain_->tiles;
  DualWalk& walk = walks_[cluster];
  const auto order = [&](const Location& location) {
    return std::pair(location.extrapolation(), in_order(topology.centre(location.nearest_cell(topology))));
  };
  std::optional<Location> best;
  const auto settles = [&](const std::optional<Location>& found) {
    if (found && (!best || order(*found) < order(*best)) && is_offered(*found, point)) best = found;
    return found && is_sure(*found);
  };
  const std::vector<int>& blocks = topology.clusters()[cluster].blocks;
  if (blocks.size() == 1 && tiles.lattice(blocks[0])) {
    settles(locate_in_lattice(point, blocks[0], walk));
  } else if (!settles(walk.find(point, steps_from_last))) {
    tiles.directory().search(cluster, {point, point}, [&](const Tile& tile) {
      if (tile.rank != topology.comm().rank()) return false;
      const auto [block, cells] = tiles.cells(tile);
      return settles(tiles.lattice(block) ? locate_in_lattice(point, block, walk)
                                          : walk.find(point, block, coarsened(cells.lo + cells.hi, 3)));
    });
  }
  return best;
}

std::optional<Donor> DonorSearch::find(const Point& target, const Point& uncorrected, int cluster) {
  if (const auto location = locate(target, cluster)) return Donor{*location, target - uncorrected};
  if (target == uncorrected) return std::nullopt;
  if (const auto location = locate(uncorrected, cluster)) return Donor{*location, {}};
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
      const auto corner =
          domain.nesting.resolve_in_place({own.root, level, home.at - back + mesh::corner(count)});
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
  for (int n = 0; n < 1 << topology.dim(); ++n) centres[n] = topology.centre(location.corner(topology, n));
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

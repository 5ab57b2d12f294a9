#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/assembly/coarse_places.hpp>
#include <inlay/assembly/distributed.hpp>
#include <inlay/mesh/periodic.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

#include "blocks/donor_search.hpp"

namespace inlay::assembly {
namespace {

std::string zone(const Domain& domain, int block) {
  return fmt::format("\"{}\"", domain.topology.block(block).name);
}

/// What a cell's owner can tell of it.
struct Surroundings {
  CellRef cell;
  Point centre;
  double longest_edge = 0;
  Status hole = Status::compute;  ///< The status of a hole that its stencil reaches, if it reaches one.
};

/// Collective.
std::vector<Surroundings> survey(const Topology& topology, const Iblank& status,
                                 const std::vector<Surroundings>& cells) {
  return ask_owners(topology.territory(), std::span(cells), [&](const Surroundings& asked) {
    const CellRef& cell = asked.cell;
    Surroundings found{cell, topology.centre(cell)};
    const mesh::Block& block = topology.block(cell.block);
    for (int a = 0; a < topology.dim(); ++a)
      found.longest_edge =
          std::max(found.longest_edge, norm(block.point(shifted(cell.at, a, 1)) - block.point(cell.at)));
    const auto note = [&](CellId id) {
      if (!is_hole(found.hole) && is_hole(status[id]) && status[id] != Status::orphan)
        found.hole = status[id];
    };
    note(topology.id(cell));
    std::ranges::for_each(topology.stencil(cell), note);
    return found;
  });
}

/// The cell of another cluster that holds the orphan: one with a hole near its dual cell, or else the last.
/// Collective.
std::optional<Surroundings> cell_over(const Domain& domain, const Iblank& status,
                                      const Surroundings& orphan) {
  const Topology& topology = domain.topology;
  const int count = 1 + (1 << topology.dim());
  std::vector<Surroundings> cells;  // Of each dual cell, the nearest corner and then all.
  for (int cluster = 0; cluster < topology.clusters().size(); ++cluster) {
    for (const Tile& tile : domain.tiles.directory().own(cluster)) {
      if (cluster == topology.cluster_of(orphan.cell.block) || !tile.bounds.contains(orphan.centre)) continue;
      const auto [block, box] = domain.tiles.cells(tile);
      const auto location =
          DualWalk(topology, 1e-3).find(orphan.centre, block, coarsened(box.lo + box.hi, 3));
      if (!location || location->extrapolation() > 0.5) continue;
      for (int n = 0; n < count; ++n)
        cells.push_back({location->corner(topology, n == 0 ? location->nearest() : n - 1)});
    }
  }
  cells = topology.comm().all_gather(survey(topology, status, cells));
  const auto order = [](const Surroundings& s) { return std::pair(is_hole(s.hole), s.cell); };
  std::optional<Surroundings> best;
  for (auto first = cells.begin(); first != cells.end(); first += count) {
    first->hole = std::ranges::min_element(first, first + count, {}, &Surroundings::hole)->hole;
    if (!best || order(*best) < order(*first)) best = *first;
  }
  return best;
}

struct NearWall {
  double distance = infinity;
  int block = 0;
};

/// The two nearest walls of different root clusters.
std::array<NearWall, 2> nearest_walls(const Domain& domain, const Point& point) {
  std::vector<NearWall> nearest(domain.topology.clusters().size() + 2);
  for (int face = 0; face < domain.walls.size(); ++face) {
    const int block = domain.walls.place_of(face).first.block;
    if (domain.topology.block(block).patch) continue;
    NearWall& best = nearest[domain.walls.grid_of(face)];
    const double distance = domain.walls.distance(face, point);
    if (distance < best.distance) best = {distance, block};
  }
  std::ranges::stable_sort(nearest, {}, &NearWall::distance);
  return {nearest[0], nearest[1]};
}

/// Two fringe layers on each side, and their donors.
constexpr int cells_across = 5;

/// What lies about an orphan.
struct Diagnosis {
  std::optional<Surroundings> other;  ///< The cell of another cluster that holds it.
  std::array<NearWall, 2> walls;
  double spacing = 0;  ///< The longest edge of either cell.
  bool in_gap = false;

  double gap() const { return walls[0].distance + walls[1].distance; }
};

/// Collective.
Diagnosis diagnose(const Domain& domain, const Iblank& status, const Surroundings& orphan) {
  Diagnosis found{cell_over(domain, status, orphan), nearest_walls(domain, orphan.centre)};
  found.spacing = std::max(orphan.longest_edge, found.other ? found.other->longest_edge : 0);
  found.in_gap = is_hole(orphan.hole) && (!found.other || is_hole(found.other->hole)) &&
                 found.gap() < 2 * cells_across * found.spacing;
  return found;
}

/// Collective.
std::string explain(const Domain& domain, const Iblank& status, const Surroundings& orphan) {
  const std::string own = zone(domain, orphan.cell.block);
  const bool own_hole = is_hole(orphan.hole);
  if (orphan.hole == Status::cut) {
    return fmt::format(
        "They border a cut, and no other zone can compute there. Shrink the cut, or cover its edge "
        "with five cells of another zone.");
  }
  const auto [other, walls, spacing, in_gap] = diagnose(domain, status, orphan);
  const auto [first, second] = walls;
  if (in_gap) {
    return fmt::format(
        "The cells are too coarse for the gap between the walls of {} and {}: it is about {:.3g} wide there, "
        "and cells are up to {:.3g} long. Each side needs two fringe layers and their donors. Refine both "
        "zones in the gap, or add a collar where the walls meet.",
        zone(domain, first.block), zone(domain, second.block), first.distance + second.distance, spacing);
  }
  if (!other) {
    return own_hole ? fmt::format(
                          "They border the hole that the wall of {0} cuts, and no other zone reaches them. "
                          "Extend {0} or refine {1}.",
                          zone(domain, first.block), own)
                    : fmt::format(
                          "They lie at an overset boundary that no other zone covers. Add or extend a zone "
                          "there, or give that face of {} another condition.",
                          own);
  }
  const std::string partner = zone(domain, other->cell.block);
  const std::string& shorter = own_hole ? partner : own;
  const std::string& coarser = other->longest_edge > orphan.longest_edge ? partner : own;
  return fmt::format(
      "The overlap with zone {} is too narrow there: it needs {} cells, each about {:.3g} long, for both "
      "fringes and their donors. Extend {}or refine {}.",
      partner, cells_across, spacing, shorter == coarser ? "" : shorter + " ", coarser);
}

std::optional<CoarsePlace> place_about(const Domain& domain, const Iblank& status,
                                       const Surroundings& orphan) {
  const Diagnosis found = diagnose(domain, status, orphan);
  if (orphan.hole == Status::cut || !(found.in_gap || found.other)) return std::nullopt;
  CoarsePlace place{orphan.centre, cells_across * found.spacing / 2, 0.6 * found.spacing, {}, found.in_gap};
  if (found.in_gap) {
    place.radius = found.gap();
    place.longest_edge = std::min(place.longest_edge, found.gap() / cells_across);
  }
  const Topology& topology = domain.topology;
  const int one = topology.cluster_of(found.in_gap ? found.walls[0].block : orphan.cell.block);
  const int other = topology.cluster_of(found.in_gap ? found.walls[1].block : found.other->cell.block);
  for (int b = 0; b < topology.block_count(); ++b) {
    if (topology.cluster_of(b) == one || topology.cluster_of(b) == other) place.blocks.push_back(b);
  }
  return place;
}

struct Orphans {
  std::int64_t count = 0;
  CellRef first;
};

/// Those of each block that has any, in their order. Collective.
std::map<int, Orphans> count_orphans(const mesh::Territory& territory, const mesh::Grid& grid,
                                     const mesh::Overset& overset) {
  std::vector<Orphans> own;
  for (const auto& [b, cells, rank] : territory.own()) {
    if (grid.blocks[b].patch && grid.coupling == mesh::Coupling::conservative) continue;
    if (std::ranges::count(overset.status.blocks[b], Status::orphan) == 0) continue;
    Orphans found;
    for (const Index at : cells) {
      if (overset.status[{b, at}] == Status::orphan && found.count++ == 0) found.first = {b, at};
    }
    if (found.count > 0) own.push_back(found);
  }
  std::map<int, Orphans> by_block;
  for (const auto& [count, first] : territory.comm().all_gather(std::move(own))) {
    Orphans& all = by_block.try_emplace(first.block, Orphans{0, first}).first->second;
    const Box& cells = grid.blocks[first.block].cells;
    all = {all.count + count, cells.offset(first.at) < cells.offset(all.first.at) ? first : all.first};
  }
  return by_block;
}

}  // namespace

std::string describe_orphans(const mesh::Territory& territory, const mesh::Grid& grid,
                             const mesh::Overset& overset) {
  constexpr int most_zones = 8;
  const auto orphans = count_orphans(territory, grid, overset);
  if (orphans.empty()) return {};
  const Domain domain(territory, grid);
  const Iblank status = domain.topology.iblank_of(overset.status);
  std::vector<std::string> lines;
  int zones = 0;
  for (const auto& [b, found] : orphans) {
    if (++zones > most_zones) continue;
    const mesh::Block& block = grid.blocks[b];
    const std::int64_t count = found.count;
    const Index at = found.first.at;
    Index in_file(1, 1, 1);
    for (int a = 0; a < 3; ++a) {
      in_file[block.form.axis[a]] = block.form.reversed[a] ? block.cells.hi[a] - at[a] : at[a] + 1;
    }
    const Surroundings first = survey(domain.topology, status, {{found.first}}).front();
    const Point& centre = first.centre;
    lines.push_back(fmt::format(
        "{}{}zone \"{}\": {} orphan cell{}, first at i={} j={} k={}, near ({:.4g}, {:.4g}, {:.4g}).",
        grid.source, grid.source.empty() ? "" : ": ", block.name, count, count == 1 ? "" : "s", in_file[0],
        in_file[1], in_file[2], centre.x, centre.y, centre.z));
    lines.push_back(explain(domain, status, first));
  }
  if (zones > most_zones) lines.push_back(fmt::format("{} more zones have orphans.", zones - most_zones));
  if (is_periodic(grid))
    lines.emplace_back(
        "No donor is sought across a periodic connection, so overset blocks must lie within one period.");
  return fmt::format("{}", fmt::join(lines, "\n"));
}

std::string describe_orphans(const mesh::Grid& grid, const mesh::Overset& overset) {
  if (grid.territory) return describe_orphans(with_whole_roots(grid), overset);
  return describe_orphans(mesh::Territory(grid), grid, overset);
}

std::vector<CoarsePlace> coarse_places(const mesh::Grid& grid, const mesh::Overset& overset) {
  const mesh::Territory alone(grid);
  const Domain domain(alone, grid);
  const Iblank status = domain.topology.iblank_of(overset.status);
  std::vector<Surroundings> orphans;
  alone.for_each_own([&](const CellRef& cell) {
    if (overset.status[cell] == Status::orphan) orphans.push_back({cell});
  });
  std::vector<CoarsePlace> places;
  for (const Surroundings& orphan : survey(domain.topology, status, orphans)) {
    const auto holds = [&](const CoarsePlace& place) {
      return place.is_gap && norm(orphan.centre - place.centre) < place.radius / 2;
    };
    if (std::ranges::any_of(places, holds)) continue;
    if (auto place = place_about(domain, status, orphan)) places.push_back(std::move(*place));
  }
  return places;
}

}  // namespace inlay::assembly

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/assembly/assemble.hpp>
#include <inlay/mesh/metrics.hpp>

#include "search/donors.hpp"

namespace inlay::assembly {
namespace {

using mesh::Status;

std::string zone(const Domain& domain, int block) {
  return fmt::format("\"{}\"", domain.topology.block(block).name);
}

double longest_edge(const Topology& topology, const CellRef& cell) {
  const mesh::Block& block = topology.block(cell.block);
  double longest = 0;
  for (int a = 0; a < topology.dim(); ++a) {
    longest = std::max(longest, norm(block.point(shifted(cell.at, a, 1)) - block.point(cell.at)));
  }
  return longest;
}

/// The status of a hole that the cell's stencil reaches, if it reaches one.
std::optional<Status> hole_beside(const Topology& topology, const mesh::Overset& overset, CellId id) {
  const auto hole = [&](CellId other) -> std::optional<Status> {
    const Status status = overset.status[topology.cell(other)];
    if (status == Status::flooded || status == Status::flood_seed || status == Status::cut) return status;
    return std::nullopt;
  };
  if (const auto own = hole(id)) return own;
  for (const CellId other : topology.stencil(id)) {
    if (const auto status = hole(other)) return status;
  }
  return std::nullopt;
}

struct NearWall {
  double distance = infinity;
  int block = 0;
};

/// The two nearest walls of different root clusters.
std::array<NearWall, 2> nearest_walls(const Domain& domain, const Point& point) {
  std::vector<NearWall> nearest(domain.topology.clusters().size() + 2);
  for (const WallFace& face : domain.walls.faces()) {
    if (domain.topology.block(face.cell.block).patch) continue;
    NearWall& best = nearest[domain.topology.cluster_of(face.cell.block)];
    const double distance = domain.walls.distance(face, point);
    if (distance < best.distance) best = {distance, face.cell.block};
  }
  std::ranges::stable_sort(nearest, {}, &NearWall::distance);
  return {nearest[0], nearest[1]};
}

std::string explain(const Domain& domain, const mesh::Overset& overset, const CellRef& orphan) {
  const Topology& topology = domain.topology;
  const Point centre = cell_centre(topology.block(orphan.block), topology.dim(), orphan.at);
  const std::string own = zone(domain, orphan.block);
  const auto own_hole = hole_beside(topology, overset, topology.id(orphan));
  if (own_hole == Status::cut) {
    return fmt::format(
        "They border a cut, and no other zone can compute there. Shrink the cut, or cover its edge "
        "with five cells of another zone.");
  }
  std::optional<CellRef> other;
  bool other_at_hole = false;
  for (const Tile& tile : domain.tiles.all()) {
    const int cluster = topology.cluster_of(tile.block);
    if (cluster == topology.cluster_of(orphan.block) || !tile.bounds.contains(centre)) continue;
    const auto location =
        DualWalk(topology, 1e-3).find(centre, tile.block, coarsened(tile.cells.lo + tile.cells.hi, 3));
    if (!location || location->extrapolation() > 0.5 || other_at_hole) continue;
    other = topology.cell(location->nearest_corner());
    for (int n = 0; n < 1 << topology.dim(); ++n) {
      other_at_hole = other_at_hole || hole_beside(topology, overset, location->corners[n]);
    }
  }
  const auto [first, second] = nearest_walls(domain, centre);
  const double spacing = std::max(longest_edge(topology, orphan), other ? longest_edge(topology, *other) : 0);
  constexpr int cells_across = 5;
  if (own_hole && (other_at_hole || !other) &&
      first.distance + second.distance < 2 * cells_across * spacing) {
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
  const std::string partner = zone(domain, other->block);
  const std::string& shorter = own_hole ? partner : own;
  const std::string& coarser =
      longest_edge(topology, *other) > longest_edge(topology, orphan) ? partner : own;
  return fmt::format(
      "The overlap with zone {} is too narrow there: it needs {} cells, each about {:.3g} long, for both "
      "fringes and their donors. Extend {}or refine {}.",
      partner, cells_across, spacing, shorter == coarser ? "" : shorter + " ", coarser);
}

}  // namespace

std::string describe_orphans(const mesh::Grid& grid, const mesh::Overset& overset) {
  if (overset.count(Status::orphan) == 0) return {};
  constexpr int most_zones = 8;
  const Domain domain(mesh::Comm(), grid);
  std::vector<std::string> lines;
  int zones = 0;
  for (int b = 0; b < domain.topology.block_count(); ++b) {
    const auto& statuses = overset.status.blocks[b];
    const auto count = std::ranges::count(statuses, Status::orphan);
    if (count == 0 || ++zones > most_zones) continue;
    const mesh::Block& block = grid.blocks[b];
    const Index at = block.cells.index(std::ranges::find(statuses, Status::orphan) - statuses.begin());
    Index in_file(1, 1, 1);
    for (int a = 0; a < 3; ++a) {
      in_file[block.form.axis[a]] = block.form.reversed[a] ? block.cells.hi[a] - at[a] : at[a] + 1;
    }
    const Point centre = cell_centre(block, grid.dim, at);
    lines.push_back(fmt::format(
        "{}{}zone \"{}\": {} orphan cell{}, first at i={} j={} k={}, near ({:.4g}, {:.4g}, {:.4g}).",
        grid.source, grid.source.empty() ? "" : ": ", block.name, count, count == 1 ? "" : "s", in_file[0],
        in_file[1], in_file[2], centre.x, centre.y, centre.z));
    lines.push_back(explain(domain, overset, {b, at}));
  }
  if (zones > most_zones) lines.push_back(fmt::format("{} more zones have orphans.", zones - most_zones));
  return fmt::format("{}", fmt::join(lines, "\n"));
}

}  // namespace inlay::assembly

#include "blocks/block_assembly.hpp"

#include "blocks/block_backend.hpp"
#include "zipper/zipper.hpp"

namespace inlay::assembly {
namespace {

/// The centres of the roots' overset faces on this rank.
std::vector<RimPoint> rims_of(const Topology& topology) {
  std::vector<RimPoint> rims;
  for (int b = 0; b < topology.block_count() && !topology.block(b).patch; ++b) {
    for (const mesh::Boundary& boundary : topology.block(b).boundaries) {
      if (boundary.kind != mesh::BoundaryKind::overset) continue;
      for (const Index at : intersection(boundary.cells, topology.own(b).cells))
        rims.push_back(
            {topology.family_of(b), face_centre(topology.block(b), topology.dim(), at, boundary.face)});
    }
  }
  return rims;
}

StageOptions stage_options(const Domain& domain, const Options& options, Bodies& bodies) {
  const Topology& topology = domain.topology;
  auto& [motions, components] = bodies;
  if (options.cutter == Cutter::xray) {
    motions.resize(topology.clusters().size());
    if (components.empty() || !move_components(components, motions)) {
      components = find_components(topology.dim(), domain.walls.facets(motions), motions);
      measure_reaches(topology.comm(), rims_of(topology), components);
    }
    take_xrays(components);
  }
  StageOptions stages{options.cutter, components, {}, options.wide_overlap, options.narrow_fringes};
  for (const Cut& cut : options.cuts) {
    std::vector<bool> chosen(topology.block_count(), cut.blocks.empty());
    for (const std::string& name : cut.blocks) {
      for (const int b : blocks_named(topology, name, "a cut")) chosen[b] = true;
    }
    stages.cuts.push_back(tile_cut(
        cut, [&domain, chosen](const Tile& tile) { return chosen[domain.tiles.cells(tile).block]; }));
  }
  return stages;
}

bool under_a_finer_patch(const Domain& domain, const Iblank& status, const CellRef& cell, Face wall) {
  const int dim = domain.topology.dim();
  std::vector<mesh::LevelCell> pending{domain.nesting.level_cell(cell)};
  while (!pending.empty()) {
    const mesh::LevelCell parent = pending.back();
    pending.pop_back();
    for (int n = 0; n < 1 << dim; ++n) {
      if (mesh::corner(n)[wall.axis] != (wall.high ? 1 : 0)) continue;
      const auto child = domain.nesting.find(parent.child(dim, n));
      if (!child) continue;
      if (status[domain.topology.id(*child)] == Status::compute) return true;
      pending.push_back(parent.child(dim, n));
    }
  }
  return false;
}

/// An assembly that has only its wall shares and their stitches.
mesh::Overset zipped_walls(const Domain& domain, const Iblank& status) {
  const Topology& topology = domain.topology;
  const BlockWalls& walls = domain.walls;
  if (domain.gaps.empty() && !topology.has_patches()) return {};
  std::vector<int> computing, refined;
  for (int b = 0; b < topology.block_count(); ++b) {
    for (const BlockWalls::Range& range : walls.ranges(b)) {
      for (const Index at : intersection(range.cells, topology.own(b).cells)) {
        if (status[topology.id({b, at})] != Status::compute) continue;
        computing.push_back(range.face_at(at));
        if (topology.has_patches() && under_a_finer_patch(domain, status, {b, at}, range.face))
          refined.push_back(computing.back());
      }
    }
  }
  ZipperFaces faces{std::vector<bool>(walls.size()), topology.comm().all_gather(std::move(refined)),
                    [&](int face) { return domain.tiles.handicap(walls.place_of(face).first.block); },
                    [&](int face, int n) { return walls.mate(face, n); }};
  for (const int face : topology.comm().all_gather(std::move(computing))) faces.computes[face] = true;
  const ZippedWalls zipped = zip_walls(topology.comm(), walls, faces);
  mesh::Overset overset;
  for (const auto& [face, share] : zipped.shares) {
    const auto [cell, side] = walls.place_of(face);
    overset.wall_shares.push_back({cell, side, share.area, share.moment, share.wetted});
  }
  for (const auto& [face, corners] : zipped.stitches) {
    const auto [cell, side] = walls.place_of(face);
    overset.stitches.push_back({cell, side, corners});
  }
  std::ranges::sort(overset.wall_shares, {},
                    [](const mesh::WallShare& share) { return std::pair(share.cell, share.face); });
  std::ranges::stable_sort(overset.stitches, {}, &mesh::WallStitch::cell);
  return overset;
}

}  // namespace

mesh::Territory share_blocks(const mesh::Comm& comm, const mesh::Grid& grid) {
  mesh::Grid taking_part{grid.dim};
  for (const mesh::Block& block : grid.blocks) {
    if (!block.patch || grid.coupling == mesh::Coupling::interpolated)
      taking_part.blocks.emplace_back().cells = block.cells;
  }
  return mesh::Territory::by_cells(comm, taking_part);
}

mesh::Overset assemble_blocks(Domain& domain, const mesh::Window& window, const Options& options,
                              Bodies* bodies, StageClock& clock) {
  clock.history.clusters = int(domain.topology.clusters().size());
  clock.finished("overlap");
  BlockBackend backend(domain);
  const auto [status, sources] = [&] {
    Bodies at_rest;
    Donors donors(backend);
    return run_stages(donors, stage_options(domain, options, bodies != nullptr ? *bodies : at_rest), clock);
  }();
  mesh::Overset overset = zipped_walls(domain, status);
  overset.gaps = domain.gaps.list();
  for (int b = 0; b < domain.topology.block_count() && !overset.gaps.empty(); ++b)
    overset.clusters.push_back(domain.topology.cluster_of(b));
  clock.finished("zipper");
  if (bodies == nullptr) domain.walls.release();  // Memory peaks with the receivers.
  overset.receivers = backend.receivers(sources);
  overset.status = domain.topology.field_of(status, window);
  clock.finished("receivers");
  return overset;
}

mesh::Overset assemble_whole(Domain& domain, const Options& options, Bodies* bodies, StageClock& clock) {
  const mesh::Comm& comm = domain.topology.comm();
  mesh::Window window = whole_window(domain.topology.grid());
  window.resize(domain.topology.block_count());
  mesh::Overset overset = assemble_blocks(domain, window, options, bodies, clock);
  if (comm.size() == 1) return overset;
  overset.receivers = comm.all_gather(std::move(overset.receivers));
  std::ranges::sort(overset.receivers, {}, &mesh::Receiver::cell);
  return overset;
}

}  // namespace inlay::assembly

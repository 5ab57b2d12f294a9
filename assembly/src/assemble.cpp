#include <inlay/assembly/assemble.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/mesh/support/stopwatch.hpp>

#include "fringe/receivers.hpp"
#include "holes/flood.hpp"
#include "holes/implicit_cut.hpp"
#include "stages.hpp"
#include "zipper/zipper.hpp"

namespace inlay::assembly {
namespace {

bool needs_search(const mesh::Grid& grid, const Options& options) {
  for (const mesh::Block& block : grid.blocks) {
    if (block.patch) {
      if (grid.coupling == mesh::Coupling::interpolated) return true;
      continue;
    }
    for (const mesh::Boundary& boundary : block.boundaries) {
      if (boundary.kind == mesh::BoundaryKind::overset) return true;
    }
  }
  return !options.cuts.empty() || !options.priorities.empty();
}

}  // namespace

mesh::Overset run_stages(const mesh::Comm& comm, const Domain& domain, const Options& options,
                         History& history, Earlier& earlier) {
  auto finished = [&history, watch = mesh::Stopwatch()](const char* stage) mutable {
    history.stage_seconds.emplace_back(stage, std::exchange(watch, {}).seconds());
  };
  history.clusters = int(domain.topology.clusters().size());

  Iblank iblank(domain.topology.cell_count(), Status::compute);
  std::vector<CellId> within_offset;
  if (options.cutter == Cutter::xray) {
    within_offset = cut_by_xrays(comm, domain, earlier, iblank);
    cut_thin_bodies(domain, find_cut_faces(comm, domain), iblank);
  } else {
    history.leaks = cut_bodies(comm, domain, iblank);
  }
  cut_explicitly(comm, domain, options.cuts, iblank);
  const std::vector<CellId> second_layer = mark_incomplete_stencils(comm, domain.topology, iblank);
  finished("holes");

  if (options.cutter == Cutter::xray || options.cutter == Cutter::flood) {
    yield(within_offset, iblank);
    yield_to_patches(domain, iblank);
  } else {
    cut_implicitly(comm, domain, iblank, history.tile_seconds);
  }
  if (options.wide_overlap) widen_overlap(comm, domain.topology, iblank);
  finished("implicit_cut");

  Iblank narrow = options.narrow_fringes ? iblank : Iblank{};
  Fringes fringes = settle_fringes(comm, fringe_queries(domain, iblank, earlier.receivers), iblank);
  if (options.narrow_fringes && !fringes.orphans.empty()) {
    for (const CellId id : second_layer) narrow[id] = Status::blanked;
    Fringes other = settle_fringes(comm, fringe_queries(domain, narrow, earlier.receivers, true), narrow);
    if (other.orphans.empty()) {
      fringes = std::move(other);
      iblank = std::move(narrow);
    }
  }
  history.repaired = fringes.repaired;
  finished("fringes");

  mesh::Overset overset = to_overset(domain.topology, iblank, fringes);
  finished("receivers");

  overset.wall_shares = zip_walls(comm, domain, iblank);
  finished("zipper");
  return overset;
}

mesh::Overset assemble(const mesh::Comm& comm, const mesh::Grid& grid, const Options& options,
                       History& history) {
  history = {.tile_seconds = std::move(history.tile_seconds)};
  if (!needs_search(grid, options)) return mesh::nested_overset(grid);
  const mesh::Stopwatch watch;
  const Domain domain(comm, grid, options.priorities);
  history.stage_seconds.emplace_back("overlap", watch.seconds());
  Earlier none;
  mesh::Overset overset = run_stages(comm, domain, options, history, none);
  const bool all_took_part = domain.topology.block_count() == grid.blocks.size();
  return all_took_part ? std::move(overset) : mesh::nested_overset(grid, std::move(overset));
}

mesh::Overset assemble(const mesh::Comm& comm, const mesh::Grid& grid, const Options& options) {
  History history;
  return assemble(comm, grid, options, history);
}

std::string describe_narrow_fringes(const mesh::Grid& grid, const mesh::Overset& overset) {
  std::vector<std::string> names;
  for (int b = 0; b < grid.root_count(); ++b) {
    const mesh::Block& block = grid.blocks[b];
    const auto is_narrow = [&](const mesh::Boundary& boundary) {
      for (const Index at : boundary.kind == mesh::BoundaryKind::overset ? boundary.cells : Box{}) {
        const Index second = shifted(at, boundary.face.axis, -boundary.face.sign());
        if (block.cells.contains(second) && overset.status[{b, second}] == mesh::Status::compute) return true;
      }
      return false;
    };
    if (std::ranges::any_of(block.boundaries, is_narrow)) names.push_back(block.name);
  }
  if (names.empty()) return "";
  return fmt::format(
      "The overlap leaves room for only one layer of fringe in parts of \"{}\". The stencil is narrower "
      "there, and "
      "extrapolates the second layer.",
      fmt::join(names, "\", \""));
}

}  // namespace inlay::assembly

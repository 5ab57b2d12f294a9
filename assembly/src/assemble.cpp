#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/assembly/distributed.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

#include "blocks/block_assembly.hpp"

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

mesh::Overset assemble(const mesh::Comm& comm, const mesh::Grid& grid, const Options& options,
                       History& history) {
  StageClock clock{history = {}};
  if (!needs_search(grid, options)) return mesh::nested_overset(grid);
  const mesh::Territory shares = share_blocks(comm, grid);
  const mesh::Grid moved =
      grid.territory ? distributed(*grid.territory, grid, shares.carried_to(grid)) : mesh::Grid();
  Domain domain(shares, grid.territory ? moved : grid, options.priorities);
  mesh::Overset overset = assemble_whole(domain, options, nullptr, clock);
  const bool all_took_part = domain.topology.block_count() == grid.blocks.size();
  return all_took_part ? std::move(overset) : mesh::nested_overset(grid, std::move(overset));
}

mesh::Overset assemble(const mesh::Territory& territory, const mesh::Grid& grid, const Options& options,
                       History& history) {
  if (grid.level_count() > 1) {
    mesh::Overset overset = assemble(territory.comm(), grid, options, history);
    overset.status = fetch_field(territory, overset.status, territory.window());
    std::erase_if(overset.receivers, [&](const mesh::Receiver& receiver) {
      return territory.owner(receiver.cell) != territory.comm().rank();
    });
    return overset;
  }
  StageClock clock{history = {}};
  if (!needs_search(grid, options)) return {mesh::field_on(territory.window(), 1, Status::compute)};
  Domain domain(territory, grid, options.priorities);
  return assemble_blocks(domain, territory.window(), options, nullptr, clock);
}

mesh::Overset assemble(const mesh::Comm& comm, const mesh::Grid& grid, const Options& options) {
  History history;
  return assemble(comm, grid, options, history);
}

std::string describe_narrow_fringes(const mesh::Territory& territory, const mesh::Grid& grid,
                                    const mesh::Overset& overset) {
  std::vector<double> narrow(grid.root_count());
  for (const auto& [b, cells, rank] : territory.own()) {
    for (const mesh::Boundary& boundary : grid.blocks[b].boundaries) {
      if (boundary.kind != mesh::BoundaryKind::overset || grid.blocks[b].patch) continue;
      const Box second = moved(boundary.cells, shifted(Index{}, boundary.face.axis, -boundary.face.sign()));
      for (const Index at : intersection(second, cells))
        narrow[b] += overset.status[{b, at}] == Status::compute ? 1 : 0;
    }
  }
  territory.comm().sum(narrow);
  std::vector<std::string> names;
  for (int b = 0; b < narrow.size(); ++b) {
    if (narrow[b] > 0) names.push_back(grid.blocks[b].name);
  }
  if (names.empty()) return "";
  return fmt::format(
      "The overlap leaves room for only one layer of fringe in parts of \"{}\". The stencil is narrower "
      "there, and extrapolates the second layer.",
      fmt::join(names, "\", \""));
}

std::string describe_narrow_fringes(const mesh::Grid& grid, const mesh::Overset& overset) {
  return describe_narrow_fringes(mesh::Territory(grid), grid, overset);
}

}  // namespace inlay::assembly

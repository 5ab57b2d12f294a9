#include <inlay/assembly/assemble.hpp>

#include <fmt/format.h>

#include <inlay/mesh/error.hpp>

namespace inlay::assembly {

mesh::Overset assemble(const mesh::Comm&, const mesh::Grid& grid, const Options&) {
  for (const mesh::Block& block : grid.blocks) {
    if (block.patch && grid.coupling == mesh::Coupling::conservative) continue;
    for (const mesh::Boundary& boundary : block.boundaries) {
      if (boundary.kind == mesh::BoundaryKind::overset) {
        throw RunError(fmt::format("zone \"{}\": overset boundaries are not supported.", block.name));
      }
    }
  }
  return mesh::nested_overset(grid);
}

std::string describe_orphans(const mesh::Grid&, const mesh::Overset& overset) {
  const auto count = overset.count(mesh::Status::orphan);
  return count == 0 ? "" : fmt::format("{} orphan cells.", count);
}

}  // namespace inlay::assembly

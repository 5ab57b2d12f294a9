// Checks that a flow can be solved on a grid.
#include <fmt/format.h>

#include <inlay/io/file_form.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

#include "inference/faces.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

using Faults = std::vector<std::string>;

/// With an assembly, only the cells that compute count.
void check_cells(const Grid& grid, int b, Faults& faults, const Overset* overset = nullptr) {
  const Block& block = grid.blocks[b];
  std::optional<Index> first;
  std::int64_t count = 0;
  for (const Index cell : block.cells) {
    if (cell_volume(block, grid.dim, cell) > 0) continue;
    if (overset != nullptr && overset->status[{b, cell}] != Status::compute) continue;
    if (count++ == 0) first = cell;
  }
  if (!first) return;
  Point near = to_file_frame(grid, cell_centre(block, grid.dim, *first));
  if (grid.dim == 2) near[grid.form.span_axis] = grid.form.span[0];
  faults.push_back(fmt::format("{} folded cell{} at {}, near ({:.6g}, {:.6g}, {:.6g}).", count,
                               count == 1 ? "" : "s, one", describe_cell(grid, {b, *first}), near.x, near.y,
                               near.z));
}

void check_cover(const Grid& grid, int b, Face face, Faults& faults) {
  const Block& block = grid.blocks[b];
  for (const Box& cells : uncovered(block, face)) {
    faults.push_back(fmt::format("face {} has no boundary condition and no connection.",
                                 describe_face(grid, b, face, cells)));
  }
  for (const Boundary& boundary : block.unknown) {
    if (boundary.face != face) continue;
    faults.push_back(
        fmt::format("face {} has the boundary condition \"{}\" of type {}, which says too little.",
                    describe_face(grid, b, face, boundary.cells), boundary.name, boundary.file_type));
  }
  std::vector<Box> parts;
  for (const Boundary& boundary : block.boundaries) {
    if (boundary.face == face) parts.push_back(boundary.cells);
  }
  for (const Connection& connection : block.connections) {
    if (connection.face == face) parts.push_back(connection.cells);
  }
  for (std::size_t m = 0; m < parts.size(); ++m) {
    for (std::size_t n = 0; n < m; ++n) {
      const Box common = intersection(parts[m], parts[n]);
      if (common.empty()) continue;
      faults.push_back(fmt::format("face {} has two boundary conditions or connections.",
                                   describe_face(grid, b, face, common)));
    }
  }
}

std::optional<std::string> connection_fault(const Grid& grid, int b, const Connection& connection) {
  if (is_periodic(connection.kept)) return "is periodic, which is not supported";
  const Block& donor = grid.blocks[connection.donor];
  const Connection back = mirror(connection, b);
  if (intersection(back.cells, layer(donor.cells, back.face)) != back.cells)
    return "does not reach a face there";
  std::vector<Box> unanswered{back.cells};
  for (const Connection& other : donor.connections) {
    if (other.face != back.face || other.donor != b || other.transform != back.transform) continue;
    unanswered = subtract(unanswered, other.cells);
  }
  if (!unanswered.empty()) return "is not returned from there";
  for (const Index cell : connection.cells) {
    const double gap = gap_at(grid, {b, cell}, connection);
    const double edge = shortest_edge(grid.blocks[b], grid.dim, cell, connection.face);
    if (gap <= 0.1 * edge + 1e-7 * norm(grid.blocks[b].point(cell))) continue;
    return fmt::format("misses its nodes by {:.3g} at cell {}. Periodic and sliding faces are not supported",
                       gap, describe_cell(grid, {b, cell}));
  }
  return std::nullopt;
}

Faults list_faults(const Grid& grid, bool with_folds) {
  Faults all;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    Faults faults;
    if (with_folds) check_cells(grid, b, faults);
    for (const Face face : sides(grid.dim)) check_cover(grid, b, face, faults);
    for (const Connection& connection : grid.blocks[b].connections) {
      const auto fault = connection_fault(grid, b, connection);
      if (!fault) continue;
      faults.push_back(fmt::format("the connection from {} to \"{}\" {}.",
                                   describe_face(grid, b, connection.face, connection.cells),
                                   grid.blocks[connection.donor].name, *fault));
    }
    for (const Boundary& boundary : grid.blocks[b].boundaries) {
      if (grid.blocks[b].patch || boundary.kind != BoundaryKind::overset) continue;
      const auto other = abutting_root(grid, b, boundary);
      if (!other) continue;
      faults.push_back(
          fmt::format("face {} abuts \"{}\" without matching its nodes. Mismatched connections are not "
                      "supported: match the "
                      "nodes, or let the blocks overlap.",
                      describe_face(grid, b, boundary.face, boundary.cells), grid.blocks[*other].name));
    }
    for (const std::string& fault : faults) all.push_back(describe_block(grid, b) + ": " + fault);
  }
  return all;
}

}  // namespace

bool roots_overlap(const Grid& grid) {
  return grid.root_count() > 1 && std::ranges::any_of(grid.blocks, [](const Block& block) {
           return !block.patch &&
                  std::ranges::count(block.boundaries, BoundaryKind::overset, &Boundary::kind) > 0;
         });
}

std::vector<std::string> find_faults(const Grid& grid) {
  Faults faults = list_faults(grid, true);
  faults.insert(faults.begin(), grid.form.facts.unsupported.begin(), grid.form.facts.unsupported.end());
  return faults;
}

void check_computed_cells(const Grid& grid, const Overset& overset) {
  for (int b = 0; b < grid.blocks.size(); ++b) {
    Faults faults;
    check_cells(grid, b, faults, &overset);
    if (!faults.empty()) throw InputError(describe_block(grid, b) + ": " + faults[0]);
  }
}

void check_solvable(const Grid& grid) {
  constexpr std::size_t most_listed = 8;
  Faults faults = list_faults(grid, !roots_overlap(grid));
  if (faults.empty()) return;
  faults.insert(faults.begin(), grid.form.facts.unsupported.begin(), grid.form.facts.unsupported.end());
  std::string message = faults[0];
  for (std::size_t n = 1; n < std::min(faults.size(), most_listed); ++n) message += '\n' + faults[n];
  if (faults.size() > most_listed) {
    message +=
        fmt::format("\nThere are {} more faults, which `inlay info` lists.", faults.size() - most_listed);
  }
  if (message.find("boundary condition") != std::string::npos) {
    message += "\nGive conditions in the case file, or in a .nmf file beside a Plot3D grid.";
  }
  throw InputError(message);
}

}  // namespace inlay::io

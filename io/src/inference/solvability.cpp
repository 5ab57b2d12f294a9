// Checks that a flow can be solved on a grid.
#include <fmt/format.h>

#include <inlay/io/file_form.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

#include "inference/faces.hpp"
#include "inference/periods.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

using Faults = std::vector<std::string>;

/// The folded cells of a tile or a block.
struct Folds {
  std::int64_t count = 0;
  CellRef first;
  Point centre;
};

/// Of each block. With an assembly, only the cells that compute count. Collective.
std::vector<Folds> find_folds(const Territory& territory, const Grid& grid,
                              const Overset* overset = nullptr) {
  std::vector<Folds> of_tiles, of_blocks(grid.blocks.size());
  for (const auto& [b, cells, rank] : territory.own()) {
    Folds folds;
    for (const Index cell : cells) {
      if (cell_volume(grid.blocks[b], grid.dim, cell) > 0) continue;
      if (overset != nullptr && overset->status[{b, cell}] != Status::compute) continue;
      if (folds.count++ == 0) folds = {1, {b, cell}, cell_centre(grid.blocks[b], grid.dim, cell)};
    }
    if (folds.count > 0) of_tiles.push_back(folds);
  }
  for (const Folds& folds : territory.comm().all_gather(std::move(of_tiles))) {
    Folds& all = of_blocks[folds.first.block];
    const Box& cells = grid.blocks[folds.first.block].cells;
    const std::int64_t count = all.count + folds.count;
    if (all.count == 0 || cells.offset(folds.first.at) < cells.offset(all.first.at)) all = folds;
    all.count = count;
  }
  return of_blocks;
}

std::string describe_folds(const Grid& grid, const Folds& folds) {
  Point near = to_file_frame(grid, folds.centre);
  if (grid.dim == 2) near[grid.form.span_axis] = grid.form.span[0];
  return fmt::format("{} folded cell{} at {}, near ({:.6g}, {:.6g}, {:.6g}).", folds.count,
                     folds.count == 1 ? "" : "s, one", describe_cell(grid, folds.first), near.x, near.y,
                     near.z);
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

std::optional<std::string> connection_fault(const Grid& grid, const Skin& skin, int b,
                                            const Connection& connection) {
  if (auto fault = connection.period ? period_fault(grid, *connection.period) : std::nullopt) return fault;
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
  const Block& own = skin.side(grid, b, connection.face);
  for (const Index cell : connection.cells) {
    const double gap = gap_at(grid, skin, {b, cell}, connection);
    const double edge = shortest_edge(own, grid.dim, cell, connection.face);
    if (gap <= 0.1 * edge + 1e-7 * norm(own.point(cell))) continue;
    return fmt::format(
        "misses its nodes by {:.3g} at cell {}. {}", gap, describe_cell(grid, {b, cell}),
        connection.period
            ? "Its periodic rotation and translation do not lay one side on the other"
            : "A periodic connection needs its CGNS property, and sliding faces are not supported");
  }
  return std::nullopt;
}

Faults list_faults(const Grid& grid, const Skin& skin, const std::vector<Folds>& folds) {
  Faults all;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    Faults faults;
    if (folds[b].count > 0) faults.push_back(describe_folds(grid, folds[b]));
    for (const Face face : sides(grid.dim)) check_cover(grid, b, face, faults);
    for (const Connection& connection : grid.blocks[b].connections) {
      const auto fault = connection_fault(grid, skin, b, connection);
      if (!fault) continue;
      faults.push_back(fmt::format("the connection from {} to \"{}\" {}.",
                                   describe_face(grid, b, connection.face, connection.cells),
                                   grid.blocks[connection.donor].name, *fault));
    }
    for (const Boundary& boundary : grid.blocks[b].boundaries) {
      if (grid.blocks[b].patch || boundary.kind != BoundaryKind::overset) continue;
      const auto other = abutting_root(grid, skin, b, boundary);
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

void refuse_faults(const Grid& grid, Faults faults) {
  constexpr std::size_t most_listed = 8;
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

}  // namespace

bool roots_overlap(const Grid& grid) {
  return grid.root_count() > 1 && std::ranges::any_of(grid.blocks, [](const Block& block) {
           return !block.patch &&
                  std::ranges::count(block.boundaries, BoundaryKind::overset, &Boundary::kind) > 0;
         });
}

std::vector<std::string> find_faults(const Grid& grid) {
  Faults faults = list_faults(grid, {}, find_folds(Territory(grid), grid));
  faults.insert(faults.begin(), grid.form.facts.unsupported.begin(), grid.form.facts.unsupported.end());
  return faults;
}

void check_computed_cells(const Grid& grid, const Overset& overset) {
  for (const Folds& folds : find_folds(holders_of(grid), grid, &overset)) {
    if (folds.count > 0)
      throw InputError(describe_block(grid, folds.first.block) + ": " + describe_folds(grid, folds));
  }
}

void check_solvable(const Territory& territory, const Grid& grid, const Skin& skin) {
  const auto folds =
      roots_overlap(grid) ? std::vector<Folds>(grid.blocks.size()) : find_folds(territory, grid);
  territory.comm().on_root([&] { refuse_faults(grid, list_faults(grid, skin, folds)); });
}

void check_solvable(const Grid& grid) { check_solvable(Territory(grid), grid, {}); }

}  // namespace inlay::io

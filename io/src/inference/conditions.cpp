// Boundary conditions from the user, and from what the file calls its boundaries.
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/io/file_form.hpp>
#include <inlay/io/text.hpp>
#include <inlay/mesh/bounds.hpp>
#include <inlay/mesh/error.hpp>

#include "inference/boundary_types.hpp"
#include "inference/faces.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

bool alike(std::string_view a, std::string_view b) { return split(lower_case(a)) == split(lower_case(b)); }

void apply_by_name(Grid& grid, const Condition& condition, std::optional<int> only) {
  const auto named = [&](const Boundary& b) {
    return alike(b.family, condition.name) || alike(b.name, condition.name) ||
           alike(b.file_type, condition.name);
  };
  bool found = false;
  std::set<std::string> names;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    if (only && grid.place(b).root != *only) continue;
    Block& block = grid.blocks[b];
    std::ranges::copy_if(block.unknown, std::back_inserter(block.boundaries), named);
    std::erase_if(block.unknown, named);
    for (const Boundary& other : block.unknown)
      names.insert(other.family.empty() ? other.name : other.family);
    for (Boundary& boundary : block.boundaries) {
      names.insert(boundary.family.empty() ? boundary.name : boundary.family);
      if (!named(boundary)) continue;
      found = true;
      if (boundary.kind != condition.kind || is_vague_type(boundary.file_type)) boundary.file_type.clear();
      if (boundary.kind != condition.kind) boundary.data = {}, boundary.kept.clear();
      boundary.kind = condition.kind;
    }
    for (const SpanSide& side : block.form.span_sides) {
      found = found || alike(side.family, condition.name) || alike(side.name, condition.name);
    }
  }
  if (found || !condition.required) return;
  names.erase("");
  throw InputError(fmt::format("{}: no family or boundary is named \"{}\". {}", grid.source, condition.name,
                               names.empty() ? "The grid names none: give a block and a face instead."
                                             : fmt::format("There are \"{}\".", fmt::join(names, "\", \""))));
}

int find_block(const Grid& grid, const std::string& name) {
  const int roots = grid.root_count();
  if (name.empty() && roots == 1) return 0;
  for (int b = 0; b < roots; ++b) {
    if (alike(grid.blocks[b].name, name)) return b;
  }
  const auto number = parse_integer(name);
  if (number && *number >= 1 && *number <= roots) return *number - 1;
  throw InputError(
      fmt::format("{}: a condition names the block \"{}\". Give a block's name, such as \"{}\", or "
                  "a number from 1 to {}.",
                  grid.source, name, grid.blocks[0].name, roots));
}

Face find_face(const Grid& grid, int block, const std::string& name) {
  std::vector<std::string> names;
  for (const Face face : sides(grid.dim)) {
    names.push_back(face_name(grid, block, face));
    if (alike(names.back(), name)) return face;
  }
  throw InputError(fmt::format("{}: a condition names the face \"{}\". The faces are {}.",
                               describe_block(grid, block), name, fmt::join(names, ", ")));
}

Box find_cells(const Grid& grid, int block, Face face, const std::vector<int>& range) {
  const Transform to_file = file_indices(grid, block);
  const Box whole = layer(grid.blocks[block].cells, face);
  Box cells = to_file.cells(whole);
  bool fits = range.size() == 2 * (grid.dim - 1);
  for (int a = 0, n = 0; a < 3 && fits; ++a) {
    if (a == to_file.axis[face.axis] || (grid.dim == 2 && a == to_file.axis[2])) continue;
    const auto [first, last] = std::minmax(range[n], range[n + 1]);
    fits = first >= 1 && first < last && last - 1 <= cells.hi[a];
    if (fits) cells.lo[a] = first - 1, cells.hi[a] = last - 1;
    n += 2;
  }
  if (fits) return to_file.inverse().cells(cells);
  throw InputError(fmt::format(
      "{}: the range [{}] does not fit {}. Give the first and last node along each "
      "direction of the face.",
      describe_block(grid, block), fmt::join(range, ", "), describe_face(grid, block, face, whole)));
}

void disconnect(Block& block, Face face, const Box& cells) {
  std::vector<Connection> kept;
  for (const Connection& connection : block.connections) {
    for (const Box& box : subtract({connection.cells}, connection.face == face ? cells : Box{})) {
      kept.push_back(connection);
      kept.back().cells = box;
    }
  }
  block.connections = std::move(kept);
}

/// Sets the condition on cells of a root, and on the patches that lie along them.
void set_condition(Grid& grid, int root, Face face, const Box& cells, BoundaryKind kind) {
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const Patch place = grid.place(b);
    if (place.root != root) continue;
    const Box fine = intersection(layer(refined_by(cells, place.levels(grid.dim)), face), place.cells());
    if (fine.empty()) continue;
    const Box own{fine.lo - place.cells().lo, fine.hi - place.cells().lo};
    Block& block = grid.blocks[b];
    cut_out(block.boundaries, face, own);
    cut_out(block.unknown, face, own);
    disconnect(block, face, own);
    block.boundaries.push_back({face, own, kind, {}, {}, {}});
  }
}

Box boundary_nodes(const Boundary& boundary, int dim) {
  return layer(nodes_of(boundary.cells, dim), boundary.face);
}

/// The one condition, or the wall of two, that borders the whole length of a strip inside a face.
Boundary* heir_to(Block& block, Face face, const Box& strip) {
  Boundary* heir = nullptr;
  for (Boundary& boundary : block.boundaries) {
    for (int a = 0; a < 3 && boundary.face == face; ++a) {
      if (strip.extent(a) != 1 || strip.lo[a] == 0 || strip.hi[a] == block.cells.hi[a]) continue;
      Box along = boundary.cells;
      const bool borders = along.lo[a] == strip.hi[a] || along.hi[a] == strip.lo[a];
      along.lo[a] = strip.lo[a], along.hi[a] = strip.hi[a];
      if (borders && along == strip && (heir == nullptr || is_wall(boundary.kind))) heir = &boundary;
    }
  }
  return heir;
}

}  // namespace

void close_gaps(Grid& grid, const Notify& note) {
  for (int b = 0; b < grid.root_count(); ++b) {
    for (const Face face : sides(grid.dim)) {
      for (const Box& strip : uncovered(grid.blocks[b], face)) {
        Boundary* heir = heir_to(grid.blocks[b], face, strip);
        if (heir == nullptr) continue;
        for (int a = 0; a < 3; ++a) {
          heir->cells.lo[a] = std::min(heir->cells.lo[a], strip.lo[a]);
          heir->cells.hi[a] = std::max(heir->cells.hi[a], strip.hi[a]);
        }
        note(fmt::format("{}: took {} as {}, since the condition beside it stops one node short.",
                         describe_block(grid, b), describe_face(grid, b, face, strip), name_of(heir->kind)));
      }
    }
  }
}

void apply_condition(Grid& grid, const Condition& condition) {
  if (!condition.name.empty()) {
    const auto only =
        condition.block.empty() ? std::nullopt : std::optional(find_block(grid, condition.block));
    apply_by_name(grid, condition, only);
    return;
  }
  const int block = find_block(grid, condition.block);
  const Face face = find_face(grid, block, condition.face);
  const auto parts = condition.range.empty() ? unconnected(grid.blocks[block], face)
                                             : std::vector{find_cells(grid, block, face, condition.range)};
  if (parts.empty()) {
    throw InputError(fmt::format("{}: all of {} is connected. Give a range to put a condition in its place.",
                                 describe_block(grid, block), condition.face));
  }
  for (const Box& cells : parts) set_condition(grid, block, face, cells, condition.kind);
}

void infer_from_names(Grid& grid, const Notify& note) {
  std::set<std::string> told;
  for (Block& block : grid.blocks) {
    std::erase_if(block.unknown, [&](Boundary boundary) {
      const std::string& name = kind_of_map_type(boundary.family) ? boundary.family : boundary.name;
      const auto kind = kind_of_map_type(name);
      if (!kind) return false;
      if (told.insert(name).second) {
        note(fmt::format("{}: took \"{}\" as {}, by its name.", grid.source, name, name_of(*kind)));
      }
      boundary.kind = *kind;
      block.boundaries.push_back(boundary);
      return true;
    });
  }
}

void open_far_boundaries(Grid& grid, const Skin& skin, const Notify& note) {
  Bounds walls;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const Boundary& boundary : grid.blocks[b].boundaries) {
      if (!is_wall(boundary.kind)) continue;
      const Block& block = skin.side(grid, b, boundary.face);
      for (const Index node : boundary_nodes(boundary, grid.dim)) walls.add(block.point(node));
    }
  }
  if (walls.empty()) return;
  const double far = 2 * walls.diagonal();
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (Boundary& boundary : grid.blocks[b].boundaries) {
      if (!is_vague_type(boundary.file_type) || kind_of_cgns_type(boundary.file_type) != boundary.kind)
        continue;
      const Block& block = skin.side(grid, b, boundary.face);
      bool distant = true;
      for (const Index node : boundary_nodes(boundary, grid.dim)) {
        distant = distant && walls.distance(block.point(node)) > far;
      }
      if (!distant) continue;
      boundary.kind = BoundaryKind::farfield;
      note(fmt::format("{}: took the {} on {} as farfield, since it is far from every wall.",
                       describe_block(grid, b), boundary.file_type,
                       describe_face(grid, b, boundary.face, boundary.cells)));
    }
  }
}

}  // namespace inlay::io

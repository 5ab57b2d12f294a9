#include <inlay/io/file_form.hpp>

#include <set>

#include <fmt/format.h>

#include <inlay/mesh/error.hpp>

#include "file_grid.hpp"
#include "inference/periods.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

const BlockForm& form_of(const Grid& grid, int block) { return grid.blocks[grid.place(block).root].form; }

bool is_span(const Grid& grid, const Transform& to_file, int file_axis) {
  return grid.dim == 2 && to_file.axis[2] == file_axis;
}

/// The file's nodes on part of a block's side, from the lowest to the highest.
NodeRange file_range(const Grid& grid, int block, NodeRange range) {
  if (grid.dim == 2) range.last[2] = span_planes(grid) - 1;
  const Transform to_file = file_indices(grid, block);
  range = {to_file.node(range.first), to_file.node(range.last)};
  for (int a = 0; a < 3; ++a) {
    if (range.first[a] > range.last[a]) std::swap(range.first[a], range.last[a]);
  }
  return range;
}

void add_span_sides(const Grid& grid, int block, Zone& zone) {
  const Transform to_file = file_indices(grid, block);
  const int axis = to_file.axis[2];
  for (int side = 0; side < 2; ++side) {
    const SpanSide& known = form_of(grid, block).span_sides[side];
    NodeRange range{{}, zone.nodes.hi - Index(1, 1, 1)};
    range.first[axis] = range.last[axis] = to_file.node({0, 0, side})[axis];
    zone.boundaries.push_back({known.name, known.family, known.file_type, BoundaryKind::symmetry, range});
  }
}

FileConnection to_file_connection(const Grid& grid, int block, const Connection& connection) {
  const NodeRange range = file_range(grid, block, face_nodes(connection.cells, connection.face, grid.dim));
  const Transform across = file_indices(grid, block)
                               .inverse()
                               .then(connection.transform)
                               .then(file_indices(grid, connection.donor));
  Index turn;
  for (int a = 0; a < 3; ++a) turn[a] = across.sign[a] * (across.axis[a] + 1);
  return {connection.name,
          connection.donor,
          range,
          {across.node(range.first), across.node(range.last)},
          turn,
          properties_of(grid, connection)};
}

/// Whether `dim` names, from `first` on, are one stem with X, Y and Z.
bool starts_vector(const std::vector<std::string>& names, int first, int dim) {
  if (first + dim > names.size() || !names[first].ends_with('X')) return false;
  const std::string stem = names[first].substr(0, names[first].size() - 1);
  return names[first + 1] == stem + 'Y' && (dim == 2 || names[first + 2] == stem + 'Z');
}

}  // namespace

Point from_file_frame(const Grid& grid, const Point& p) {
  if (grid.dim == 3 || grid.form.span_axis == 2) return p;
  return grid.form.span_axis == 1 ? Point{p.x, p.z, -p.y} : Point{p.y, p.z, p.x};
}

Point to_file_frame(const Grid& grid, const Point& p) {
  if (grid.dim == 3 || grid.form.span_axis == 2) return p;
  return grid.form.span_axis == 1 ? Point{p.x, -p.z, p.y} : Point{p.z, p.x, p.y};
}

int span_planes(const Grid& grid) { return grid.form.file_dim == 2 ? 1 : int(grid.form.span.size()); }

Transform file_indices(const Grid& grid, int block) {
  const BlockForm& form = form_of(grid, block);
  Transform to_file;
  to_file.axis = form.axis;
  for (int a = 0; a < 3; ++a) {
    if (!form.reversed[a] || (a == grid.dim && span_planes(grid) == 1)) continue;
    to_file.sign[a] = -1;
    to_file.offset[form.axis[a]] = grid.blocks[block].cells.hi[a];
  }
  return to_file;
}

Box file_cells(const Grid& grid, int block) {
  return file_indices(grid, block).cells(grid.blocks[block].cells);
}

Box file_nodes(const Grid& grid, int block) {
  Index counts = nodes_of(grid.blocks[block].cells, grid.dim).hi;
  if (grid.dim == 2) counts[2] = span_planes(grid);
  return {{}, file_indices(grid, block).permuted(counts)};
}

Point file_point(const Grid& grid, const Block& block, const Index& node) {
  if (grid.dim == 3) return block.point(node);
  Point point = to_file_frame(grid, block.point({node[0], node[1]}));
  point[grid.form.span_axis] = grid.form.span[node[2]];
  return point;
}

NodeRange face_nodes(const Box& cells, Face face, int dim) {
  NodeRange range{cells.lo, cells.hi};
  range.first[face.axis] = range.last[face.axis] = face.high ? cells.hi[face.axis] : cells.lo[face.axis];
  if (dim == 2) range.last[2] = 0;
  return range;
}

std::vector<int> file_levels(const Grid& grid, int block) {
  const Transform to_file = file_indices(grid, block);
  const Index levels = to_file.permuted(grid.place(block).levels(grid.dim));
  std::vector<int> listed;
  for (int a = 0; a < 3; ++a) {
    if (!is_span(grid, to_file, a)) listed.push_back(levels[a]);
  }
  return listed;
}

std::string describe_cell(const Grid& grid, const CellRef& cell) {
  const Transform to_file = file_indices(grid, cell.block);
  const Index at = to_file.cell(cell.at);
  std::string text;
  for (int a = 0; a < 3; ++a) {
    if (!is_span(grid, to_file, a))
      text += fmt::format("{}{}={}", text.empty() ? "" : " ", "ijk"[a], at[a] + 1);
  }
  return text;
}

std::string face_name(const Grid& grid, int block, Face face) {
  const Face theirs = file_indices(grid, block).face(face);
  return fmt::format("{}{}", "ijk"[theirs.axis], theirs.high ? "max" : "min");
}

std::string describe_face(const Grid& grid, int block, Face face, const Box& cells) {
  const Transform to_file = file_indices(grid, block);
  const NodeRange range = file_range(grid, block, face_nodes(cells, face, grid.dim));
  std::string text;
  for (int a = 0; a < 3; ++a) {
    if (is_span(grid, to_file, a) || a == to_file.axis[face.axis]) continue;
    text +=
        fmt::format("{}{}={}..{}", text.empty() ? "" : " ", "ijk"[a], range.first[a] + 1, range.last[a] + 1);
  }
  return fmt::format("{} ({})", face_name(grid, block, face), text);
}

Zone to_zone(const Grid& grid, int b) {
  Zone zone = zone_outline(grid, b);
  const Transform from_file = file_indices(grid, b).inverse();
  zone.points.reserve(zone.nodes.size());
  for (const Index at : zone.nodes)
    zone.points.push_back(file_point(grid, grid.blocks[b], from_file.node(at)));
  return zone;
}

Zone zone_outline(const Grid& grid, int b) {
  const Block& block = grid.blocks[b];
  const BlockForm& form = form_of(grid, b);
  Zone zone{.name = block.name,
            .nodes = file_nodes(grid, b),
            .patch = block.patch,
            .kept = form.kept,
            .units = form.units,
            .joints = form.joints};
  const auto add = [&](const Boundary& boundary, std::optional<BoundaryKind> kind) {
    const NodeRange range = file_range(grid, b, face_nodes(boundary.cells, boundary.face, grid.dim));
    BoundaryData data = boundary.data;
    if (data.direction) data.direction = to_file_frame(grid, *data.direction);
    zone.boundaries.push_back(
        {boundary.name, boundary.family, boundary.file_type, kind, range, data, boundary.kept});
  };
  for (const Boundary& boundary : block.boundaries) add(boundary, boundary.kind);
  for (const Boundary& boundary : block.unknown) add(boundary, std::nullopt);
  if (grid.dim == 2 && span_planes(grid) == 2) add_span_sides(grid, b, zone);
  for (const Connection& connection : block.connections) {
    zone.connections.push_back(to_file_connection(grid, b, connection));
  }
  return zone;
}

std::vector<FileArray> file_arrays(const Grid& grid, const std::vector<NamedField>& fields) {
  std::vector<FileArray> arrays;
  const Point ours = to_file_frame(grid, {0, 1, 2});
  for (const auto& [name, components, field] : fields) {
    if (field.empty()) continue;
    const auto names = components.empty() ? std::vector{name} : components;
    if (names.size() != field.components || field.blocks.size() != grid.blocks.size()) {
      throw RunError(fmt::format("The field \"{}\" does not fit the grid it is written with.", name));
    }
    for (int c = 0; c < field.components;) {
      if (!starts_vector(names, c, grid.dim)) {
        arrays.push_back({names[c], &field, c});
        ++c;
        continue;
      }
      const bool flat = grid.dim == 2 && !starts_vector(names, c, 3);
      for (int a = 0; a < 3; ++a) {
        const bool along_span = grid.dim == 2 && a == grid.form.span_axis;
        arrays.push_back({names[c].substr(0, names[c].size() - 1) + "XYZ"[a], along_span ? nullptr : &field,
                          c + int(std::abs(ours[a])), a});
      }
      c += flat ? 2 : 3;
    }
  }
  std::set<std::string> seen;
  for (const FileArray& array : arrays) {
    if (!seen.insert(array.name).second)
      throw RunError(fmt::format("Two fields are named \"{}\".", array.name));
  }
  return arrays;
}

}  // namespace inlay::io

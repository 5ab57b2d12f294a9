#include "parts/part_mesh.hpp"

#include <fmt/format.h>

#include <numeric>

#include <inlay/mesh/error.hpp>

#include "large_lists.hpp"

namespace inlay::assembly {
namespace {

bool is_structured(const Part& part) { return part.node_counts[0] != 0; }

bool has_nodes(const CellNodes& cell, int face, std::span<const int> nodes) {
  const mesh::ShapeFacts& known = facts(cell.shape);
  const auto own = std::span(known.faces[face]).first(known.face_size(face));
  return own.size() == nodes.size() &&
         std::ranges::all_of(own, [&](int n) { return std::ranges::count(nodes, cell.nodes[n]) > 0; });
}

}  // namespace

PartMesh::PartMesh(int dim, std::vector<Part> parts, int rank)
    : dim_(dim), rank_(rank), parts_(std::move(parts)) {
  constexpr std::int64_t most = std::numeric_limits<int>::max() / 8;
  for (int p = 0; p < parts_.size(); ++p) {
    if (dim == 2 && is_structured(parts_[p])) parts_[p].node_counts[2] = 1;
    const auto [nodes, cells] = checked_counts(p);
    if (node_count() + nodes > most || cell_count() + cells > most)
      refuse(p, fmt::format("takes the rank over its limit of {} nodes or cells", most));
    if (is_structured(parts_[p])) {
      sections_.push_back({dim == 2 ? mesh::Shape::quadrilateral : mesh::Shape::hexahedron, p, node_count()});
      section_cells_.append(int(cells));
    }
    for (const auto& [shape, list] : parts_[p].sections) {
      sections_.push_back({shape, p, node_count() - parts_[p].first_index, list});
      section_cells_.append(int(list.size() / facts(shape).nodes));
    }
    nodes_.append(int(nodes));
    cells_.append(int(cells));
  }
  link();
  std::vector<BoundaryFace> rims;
  for (int p = 0; p < parts_.size(); ++p) {
    for (const PartBoundary& boundary : parts_[p].boundaries) {
      if (is_wall(boundary.kind)) find_faces(p, boundary, walls_);
      if (boundary.kind == mesh::BoundaryKind::overset) find_faces(p, boundary, rims);
    }
  }
  for (const BoundaryFace& rim : rims) {
    const CellNodes own = cell(rim.cell);
    const mesh::ShapeFacts& known = facts(own.shape);
    for (int n = 0; n < known.face_size(rim.face); ++n)
      rim_nodes_.push_back(own.nodes[known.faces[rim.face][n]]);
  }
  std::ranges::sort(rim_nodes_);
  rim_nodes_.erase(std::ranges::unique(rim_nodes_).begin(), rim_nodes_.end());
}

void PartMesh::refuse(int part, const std::string& problem) const {
  throw InputError(fmt::format("Part {} of rank {} (grid {}) {}.", part, rank_, parts_[part].grid, problem));
}

mesh::Box PartMesh::cell_box(int part) const {
  return {{}, parts_[part].node_counts - mesh::Index(1, 1, dim_ - 2)};
}

void PartMesh::check_section(int part, const Section& section, int dim, std::int64_t nodes) const {
  if (unsigned(section.shape) >= mesh::shape_facts.size() || facts(section.shape).dim != dim)
    refuse(part, fmt::format("has elements of another dimension where {} is needed", dim));
  if (section.nodes.size() % facts(section.shape).nodes != 0) refuse(part, "has an incomplete element");
  const std::int64_t first = parts_[part].first_index;
  for (const int node : section.nodes) {
    if (node < first || node >= first + nodes)
      refuse(part, fmt::format("names node {}, but its nodes are {} to {}", node, first, first + nodes - 1));
  }
}

std::pair<std::int64_t, std::int64_t> PartMesh::checked_counts(int p) const {
  const Part& part = parts_[p];
  if (part.grid < 0 || part.grid > 65535) refuse(p, "needs a grid number from 0 to 65535");
  std::int64_t nodes = part.node_count, cells = 0;
  if (is_structured(part)) {
    if (std::ranges::min(part.node_counts) < 1 || cell_box(p).empty())
      refuse(p, "needs two nodes or more along each axis");
    if (1.0 * part.node_counts[0] * part.node_counts[1] * part.node_counts[2] > 1e12)
      refuse(p, "is too large");
    nodes = mesh::Box{{}, part.node_counts}.size();
    cells = cell_box(p).size();
    if (!part.sections.empty()) refuse(p, "is structured, and takes no elements");
  }
  const auto& [x, y, z, stride] = part.coordinates;
  if (is_structured(part) && x == nullptr) {
    for (int a = 0; a < dim_; ++a) {
      if (!(part.spacing[a] > 0)) refuse(p, "needs coordinates, or a positive spacing");
    }
  } else if (nodes < 0 ||
             (nodes > 0 && (x == nullptr || y == nullptr || (dim_ == 3 && z == nullptr) || stride < 1))) {
    refuse(p, "needs coordinates along each axis, with a positive stride");
  }
  if (!part.node_ids.empty() && std::ssize(part.node_ids) != nodes) refuse(p, "needs an id for each node");
  for (const Section& section : part.sections) {
    check_section(p, section, dim_, nodes);
    cells += std::ssize(section.nodes) / facts(section.shape).nodes;
  }
  return {nodes, cells};
}

void PartMesh::link() {
  starts_ = filled_large(node_count() + 2, 0);
  for (int c = 0; c < cell_count(); ++c) {
    for (const int node : cell(c)) ++starts_[node + 2];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  around_ = filled_large(starts_.back(), 0);
  for (int c = 0; c < cell_count(); ++c) {
    for (const int node : cell(c)) around_[starts_[node + 1]++] = c;
  }
}

void PartMesh::find_faces(int p, const PartBoundary& boundary, std::vector<BoundaryFace>& list) const {
  if (const auto side = boundary.side) {
    if (!is_structured(parts_[p]) || side->axis < 0 || side->axis >= dim_) refuse(p, "has no such side");
    const mesh::Box all = cell_box(p), chosen = intersection(layer(all, *side), boundary.cells.value_or(all));
    if (chosen.empty()) refuse(p, "has a boundary whose cells do not touch its side");
    for (const mesh::Index at : chosen)
      list.push_back(
          {cells_.first(p) + int(all.offset(at)), 2 * side->axis + (side->high ? 1 : 0), boundary.family});
    return;
  }
  check_section(p, boundary.faces, dim_ - 1, nodes_.size(p));
  std::vector<int> nodes(facts(boundary.faces.shape).nodes);
  const auto owner = [&]() -> std::optional<BoundaryFace> {
    for (const int c : cells_around(nodes[0])) {
      const CellNodes around = cell(c);
      for (int f = 0; f < facts(around.shape).face_count; ++f) {
        if (has_nodes(around, f, nodes)) return BoundaryFace{c, f, boundary.family};
      }
    }
    return std::nullopt;
  };
  for (std::size_t first = 0; first < boundary.faces.nodes.size(); first += nodes.size()) {
    for (std::size_t n = 0; n < nodes.size(); ++n)
      nodes[n] = boundary.faces.nodes[first + n] - parts_[p].first_index + nodes_.first(p);
    const auto found = owner();
    if (!found)
      refuse(p, fmt::format("has a boundary face, at node {}, that is no face of its cells",
                            boundary.faces.nodes[first]));
    list.push_back(*found);
  }
}

CellNodes PartMesh::structured_cell(const CellSource& source, int index) const {
  const mesh::Index& counts = parts_[source.part].node_counts;
  const int ni = counts[0], nj = counts[1], row = index / (ni - 1);
  const int n = source.shift + index + row + row / (nj - 1) * ni, m = n + ni * nj;
  return {source.shape, source.part, {n, n + 1, n + 1 + ni, n + ni, m, m + 1, m + 1 + ni, m + ni}};
}

Point PartMesh::cartesian_node(const Part& part, int index) const {
  const int row = index / part.node_counts[0], i = index % part.node_counts[0];
  const int j = row % part.node_counts[1], k = row / part.node_counts[1];
  return {part.origin.x + i * part.spacing.x, part.origin.y + j * part.spacing.y,
          dim_ == 3 ? part.origin.z + k * part.spacing.z : 0};
}

Element PartMesh::element(const CellNodes& cell) const {
  Element result;
  result.shape = cell.shape;
  const int count = facts(cell.shape).nodes, first = nodes_.first(cell.part);
  const auto [x, y, z, stride] = parts_[cell.part].coordinates;
  if (x == nullptr || dim_ == 2) {
    for (int n = 0; n < count; ++n) result.corners[n] = node(cell.part, cell.nodes[n]);
    return result;
  }
  for (int n = 0; n < count; ++n) {
    const std::int64_t place = (cell.nodes[n] - first) * stride;
    result.corners[n] = {x[place], y[place], z[place]};
  }
  return result;
}

int PartMesh::neighbour(int number, const CellNodes& cell, int face) const {
  const auto& corners = facts(cell.shape).faces[face];
  const int opposite = cell.nodes[corners[dim_ - 1]], next = cell.nodes[corners[1]];
  for (const int other : cells_around(cell.nodes[corners[0]])) {
    if (other != number && touches(other, opposite) && touches(other, next)) return other;
  }
  return -1;
}

int PartMesh::cartesian_cell(int p, const Point& point) const {
  const mesh::Box cells = cell_box(p);
  mesh::Index at;
  for (int a = 0; a < dim_; ++a)
    at[a] = int(std::clamp((point[a] - parts_[p].origin[a]) / parts_[p].spacing[a], 0.0, cells.hi[a] - 1.0));
  return cells_.first(p) + int(cells.offset(at));
}

}  // namespace inlay::assembly

#include <inlay/mesh/composite.hpp>

#include <fmt/format.h>

#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/windows.hpp>

#include "face_triangle.hpp"

namespace inlay::mesh {
namespace {

/// A crossed neighbour's own parts might rest on `cell`. So it stands in by its interpolant among coarser
/// cells.
template <class Usable>
void add_interpolation(const Hierarchy& hierarchy, const Weighted& cell, Axes axes, const Usable& usable,
                       bool in_place, std::vector<Weighted>& sources) {
  const InterpolationStencil neighbours =
      interpolation_stencil(hierarchy, cell.cell.merged(hierarchy.grid().dim, axes), usable, axes, in_place);
  const auto weights = neighbours.child_weights(cell.cell.at, Interpolant::averaged);
  sources.reserve(neighbours.count);
  for (int n = 0; n < neighbours.count; ++n) {
    const Weighted source{neighbours.cells[n], cell.weight * weights[n], cell.turns + neighbours.turns[n]};
    if (hierarchy.is_crossed(source.cell)) {
      add_interpolation(hierarchy, source, hierarchy.holding(source.cell).finer, usable, in_place, sources);
    } else {
      sources.push_back(source);
    }
  }
}

}  // namespace

Composite::Composite(const Grid& grid, const Overset& overset, int depth)
    : overset_(&overset), depth_(depth), hierarchy_(grid, grid.coupling == Coupling::conservative) {
  if (grid.dim == 2 || grid.coupling != Coupling::conservative || grid.level_count() == 1) return;
  near_finer_ = field_on<char>(held_window(grid));
  for (int b = grid.root_count(); b < grid.blocks.size(); ++b) mark_hanging_edges(b);
}

void Composite::mark_hanging_edges(int block) {
  const Patch &patch = hierarchy_.place(block), parents = patch.parents(3);
  const Box held = moved(near_finer_.boxes[block], patch.cells().lo);
  if (held.empty()) return;
  const Box inner = parents.cells(), shell = grown(inner, 3, 1);
  const Box root = refined_by(hierarchy_.place(patch.root).box, parents.levels(3));
  // Two layers beyond the root, since a diagonal step round a singular edge lands one cell further.
  for (const Index at : grown(coarsened_by(held, corner(patch.halved_axes(3))), 3, 2)) {
    if (inner.contains(at) || (root.contains(at) && !shell.contains(at))) continue;
    Transform turn;
    const auto cell = hierarchy_.resolve({patch.root, parents.level, at, parents.lag}, &turn);
    if (!cell) continue;
    const Axes halved = axes_above(turn.permuted(corner(patch.halved_axes(3))), {});
    const Hierarchy::Holding found = hierarchy_.holding(*cell);
    if ((halved & ~found.divided) == 0) continue;
    const Index levels = turn.permuted(patch.levels(3));
    hierarchy_.for_each_leaf(*cell, {}, [&](const CellRef& leaf) {
      if (!near_finer_.boxes[leaf.block].contains(leaf.at)) return;
      near_finer_[leaf] |= char(halved & axes_above(levels, hierarchy_.place(leaf.block).levels(3)));
    });
  }
}

Role Composite::stored_role(const CellRef& cell) const {
  switch (status(cell)) {
    case Status::compute:
      return Role::compute;
    case Status::interpolated:
      return Role::fringe;
    case Status::blanked: {
      const bool computes_below =
          hierarchy_.split_of(cell) != 0 &&
          status(hierarchy_.leaf_at(hierarchy_.level_cell(cell), {})) == Status::compute;
      return computes_below ? Role::covered : Role::hole;
    }
    default:
      return Role::hole;
  }
}

Role Composite::role(const LevelCell& cell) const {
  if (const auto stored = hierarchy_.find(cell)) return stored_role(*stored);
  const Role above = stored_role(hierarchy_.holding(cell).holder);
  return above == Role::compute ? Role::unrefined : above;
}

bool Composite::computed(const LevelCell& cell) const {
  const Role found = role(cell);
  return found != Role::fringe && found != Role::hole;
}

/// A cell is the mean of its parts, or is interpolated among coarser cells.
template <class Usable>
std::vector<Weighted> Composite::relatives(const LevelCell& cell, const Usable& usable, bool in_place) const {
  const Hierarchy::Holding found = hierarchy_.holding(cell);
  std::vector<Weighted> sources;
  if (found.divided != 0) {
    const Box parts = halves(found.divided);
    for (const Index offset : parts)
      sources.push_back({cell.part(dim(), found.divided, offset), 1 / double(parts.size())});
    return sources;
  }
  add_interpolation(hierarchy_, {cell, 1}, found.finer, usable, in_place, sources);
  return sources;
}

std::vector<Weighted> Composite::stencil(const LevelCell& cell) const {
  switch (role(cell)) {
    case Role::compute:
      return {{cell, 1}};
    case Role::covered:
    case Role::unrefined:
      return relatives(cell, [&](const LevelCell& other) { return computed(other); });
    case Role::fringe:
      return fringe_stencil(cell);
    default:
      fail_on_hole(cell);
  }
}

void Composite::fail_on_hole(const LevelCell& cell) const {
  const Point at = centre(cell);
  throw RunError(
      fmt::format("{}: zone \"{}\": the flow needs a cell near ({:.4g}, {:.4g}, {:.4g}) that has no donor.",
                  grid().source, grid().blocks[cell.root].name, at.x, at.y, at.z));
}

std::vector<Weighted> Composite::centre_sources(const LevelCell& cell) const {
  return relatives(cell, [](const LevelCell&) { return true; }, true);
}

std::vector<Weighted> Composite::volume_sources(const LevelCell& cell) const {
  return relatives(cell, [&](const LevelCell& other) { return !hierarchy_.is_crossed(other); });
}

Point Composite::centre(const LevelCell& cell) const {
  if (const auto stored = hierarchy_.find(cell)) {
    return cell_centre(grid().blocks[stored->block], dim(), stored->at);
  }
  if (const auto known = centres_.find(cell); known != centres_.end()) return known->second;
  Point sum;
  for (const auto& [other, weight, turns] : centre_sources(cell)) sum += weight * centre(other);
  return centres_[cell] = sum;
}

double Composite::volume(const LevelCell& cell) const {
  if (const auto stored = hierarchy_.find(cell))
    return std::abs(cell_volume(grid().blocks[stored->block], dim(), stored->at));
  if (const auto known = volumes_.find(cell); known != volumes_.end()) return known->second;
  const Hierarchy::Holding found = hierarchy_.holding(cell);
  double sum = 0;
  for (const auto& [other, weight, turns] : volume_sources(cell))
    sum += found.divided != 0 ? volume(other) : weight * std::log(volume(other));
  return volumes_[cell] = found.divided != 0 ? sum : std::exp(sum) / double(halves(found.finer).size());
}

/// The middle node of the edge where two sides of `cell` meet, if a leaf that is finer along it has one.
std::optional<std::pair<CellRef, Image>> Composite::hanging_node(const LevelCell& cell, Face first,
                                                                 Face second) const {
  const int axis = 3 - first.axis - second.axis;
  const Index levels = cell.levels(3), halved = shifted(levels, axis, 1);
  const Index start = shifted(shifted(cell.at, first.axis, int(first.high)), second.axis, int(second.high));
  const Index middle = shifted(start, axis, start[axis] + 1);
  // Going both ways round finds every cell at an edge that up to five share.
  for (const auto& path : {std::array{first, second}, std::array{second, first}}) {
    LevelCell around = cell;
    Transform turn;
    Image image;
    for (const Face side : path) {
      const Face step = turn.face(side);
      Transform crossing;
      const auto next = hierarchy_.resolve(around.moved(step.axis, step.sign()), &crossing, &image);
      if (!next) break;
      around = *next;
      turn = turn.then(crossing);
      const CellRef leaf = hierarchy_.leaf_at(around, turn.at_levels(levels).node(start) - around.at);
      const Patch& place = hierarchy_.place(leaf.block);
      const Index deeper = place.levels(3) - turn.permuted(halved);
      if (deeper[turn.axis[axis]] < 0) continue;
      Index node = turn.at_levels(halved).node(middle);
      for (int a = 0; a < 3; ++a) node[a] = deeper[a] > 0 ? node[a] << deeper[a] : node[a] >> -deeper[a];
      return std::pair(CellRef{leaf.block, node - place.cells().lo}, image);
    }
  }
  return std::nullopt;
}

/// Each triangle between an edge of a side and a node that hangs on it.
std::vector<FaceTriangle> Composite::hanging_triangles(const CellRef& cell, Face face) const {
  std::vector<FaceTriangle> triangles;
  if (near_finer_.empty() || near_finer_[cell] == 0) return triangles;
  const int u = (face.axis + 1) % 3, v = (face.axis + 2) % 3;
  const std::array corners = side_corners(cell.at, face);
  const std::array edges{Face{v, false}, Face{u, true}, Face{v, true}, Face{u, false}};
  const auto point = [&](const CellRef& node) { return grid().blocks[node.block].point(node.at); };
  for (int n = 0; n < 4; ++n) {
    if (!has_axis(near_finer_[cell], n % 2 == 0 ? u : v)) continue;
    const auto found = hanging_node(hierarchy_.level_cell(cell), face, edges[n]);
    if (!found) continue;
    const auto& [middle, image] = *found;
    const CellRef from{cell.block, corners[n]}, to{cell.block, corners[(n + 1) % 4]};
    triangles.push_back({{from, middle, to},
                         {point(from), image.motion.value_or(Period())(point(middle)), point(to)},
                         face.sign(),
                         image.turns});
  }
  return triangles;
}

Point Composite::area(const CellRef& cell, Face face) const {
  Point area = face_area(grid().blocks[cell.block], dim(), cell.at, face);
  if (near_finer_.empty() || near_finer_[cell] == 0) return area;
  for (const FaceTriangle& triangle : hanging_triangles(cell, face)) area += triangle.area();
  return area;
}

Point Composite::moment(const CellRef& cell, Face face, const Point& about) const {
  Point moment = face_moment(grid().blocks[cell.block], dim(), cell.at, face, about);
  for (const FaceTriangle& triangle : hanging_triangles(cell, face)) moment += triangle.moment(about);
  return moment;
}

/// What the assembly lists for a wall face, or for the face that it descends from. Null if that counts whole.
const WallShare* Composite::zipped_share(const CellRef& cell, Face face) const {
  const LevelCell place = hierarchy_.level_cell(cell);
  const CellRef assembled{place.root,
                          coarsened_by(place.at, axis_levels(dim(), place.level + depth_, place.lag))};
  for (const WallShare& listed :
       std::ranges::equal_range(overset_->wall_shares, assembled, {}, &WallShare::cell)) {
    if (listed.face == face) return &listed;
  }
  return nullptr;
}

WallShare Composite::wall_share(const CellRef& cell, Face face) const {
  const Point own = area(cell, face);
  WallShare share{cell, face, own, cross(face_centre(grid().blocks[cell.block], dim(), cell.at, face), own),
                  norm(own)};
  const WallShare* found = zipped_share(cell, face);
  if (found == nullptr) return share;
  const LevelCell place = hierarchy_.level_cell(cell);
  const Index levels = axis_levels(dim(), place.level + depth_, place.lag);
  if (levels == Index() || found->wetted == 0) return {cell, face, found->area, found->moment, found->wetted};

  // The descendants of a zipped face divide what the zipper added to it.
  Block assembled("", {1, 1, 1}, dim());
  for (const Index node : assembled.nodes) {
    assembled.point(node) = grid().blocks[place.root].point(refined(found->cell.at + node, dim(), depth_));
  }
  const Point whole = face_area(assembled, dim(), {}, face);
  const double part = std::ldexp(1.0, levels[face.axis] - levels[0] - levels[1] - levels[2]);
  share.area += part * (found->area - whole);
  share.moment += part * (found->moment - cross(face_centre(assembled, dim(), {}, face), whole));
  share.wetted *= found->wetted / norm(whole);
  return share;
}

}  // namespace inlay::mesh

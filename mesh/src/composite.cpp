#include <inlay/mesh/composite.hpp>

#include <fmt/format.h>

#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

namespace inlay::mesh {

Composite::Composite(const Grid& grid, const Overset& overset, int depth)
    : overset_(&overset), depth_(depth), hierarchy_(grid, grid.coupling == Coupling::conservative) {
  if (grid.dim == 2 || grid.coupling != Coupling::conservative || grid.level_count() == 1) return;
  near_finer_ = PerCell<char>(grid);
  for (int b = grid.root_count(); b < grid.blocks.size(); ++b) {
    const Patch patch = grid.place(b);
    const Box parents = coarsened(patch.box, 3);
    // Two layers, since a diagonal step round a singular edge lands one cell further.
    for (const Index at : grown(parents, 3, 2)) {
      if (parents.contains(at)) continue;
      const auto cell = hierarchy_.resolve({patch.root, patch.level - 1, at});
      if (const auto stored = cell ? hierarchy_.find(*cell) : std::nullopt) near_finer_[*stored] = 1;
    }
  }
}

Role Composite::role(const LevelCell& cell) const {
  const auto stored = hierarchy_.find(cell);
  if (!stored) {
    const Role above = role(cell.parent(dim()));
    return above == Role::fringe || above == Role::hole ? above : Role::unrefined;
  }
  switch (status(*stored)) {
    case Status::compute:
      return Role::compute;
    case Status::interpolated:
      return Role::fringe;
    case Status::blanked: {
      const LevelCell child = cell.child(dim(), 0);
      return hierarchy_.find(child) && computed(child) ? Role::covered : Role::hole;
    }
    default:
      return Role::hole;
  }
}

bool Composite::computed(const LevelCell& cell) const {
  const Role found = role(cell);
  return found != Role::fringe && found != Role::hole;
}

std::vector<Weighted> Composite::stencil(const LevelCell& cell) const {
  std::vector<Weighted> sources;
  switch (role(cell)) {
    case Role::compute:
      return {{cell, 1}};
    case Role::covered:
      for (int n = 0; n < 1 << dim(); ++n) sources.push_back({cell.child(dim(), n), 1.0 / (1 << dim())});
      return sources;
    case Role::unrefined: {
      const InterpolationStencil neighbours = interpolation_stencil(
          hierarchy_, cell.parent(dim()), [&](const LevelCell& other) { return computed(other); });
      const auto weights = neighbours.child_weights(cell.at, Interpolant::averaged);
      sources.reserve(neighbours.count);
      for (int n = 0; n < neighbours.count; ++n) sources.push_back({neighbours.cells[n], weights[n]});
      return sources;
    }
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

Point Composite::centre(const LevelCell& cell) const {
  if (const auto stored = hierarchy_.find(cell)) {
    return cell_centre(grid().blocks[stored->block], dim(), stored->at);
  }
  if (const auto known = centres_.find(cell); known != centres_.end()) return known->second;
  const InterpolationStencil neighbours =
      interpolation_stencil(hierarchy_, cell.parent(dim()), [](const LevelCell&) { return true; });
  const auto weights = neighbours.child_weights(cell.at, Interpolant::averaged);
  Point sum;
  for (int n = 0; n < neighbours.count; ++n) sum += weights[n] * centre(neighbours.cells[n]);
  return centres_[cell] = sum;
}

double Composite::volume(const LevelCell& cell) const {
  if (const auto stored = hierarchy_.find(cell))
    return std::abs(cell_volume(grid().blocks[stored->block], dim(), stored->at));
  if (const auto known = volumes_.find(cell); known != volumes_.end()) return known->second;
  const InterpolationStencil neighbours =
      interpolation_stencil(hierarchy_, cell.parent(dim()), [](const LevelCell&) { return true; });
  const auto weights = neighbours.child_weights(cell.at, Interpolant::averaged);
  double logarithm = 0;
  for (int n = 0; n < neighbours.count; ++n) logarithm += weights[n] * std::log(volume(neighbours.cells[n]));
  return volumes_[cell] = std::exp(logarithm) / (1 << dim());
}

/// The middle node of the edge where two sides of `cell` meet, if a finer patch holds it.
std::optional<Point> Composite::hanging_node(const LevelCell& cell, Face first, Face second) const {
  Index node = refined(cell.at, 3) + Index(1, 1, 1);
  node[first.axis] += first.sign();
  node[second.axis] += second.sign();
  // Going both ways round finds every cell at an edge that up to five share.
  for (const auto& path : {std::array{first, second}, std::array{second, first}}) {
    LevelCell around = cell;
    Transform turn;
    for (const Face side : path) {
      const Face step = turn.face(side);
      Transform crossing;
      const auto next = hierarchy_.resolve(around.moved(step.axis, step.sign()), &crossing);
      if (!next) break;
      around = *next;
      turn = turn.then(crossing);
      if (const auto fine = hierarchy_.find(around.child(3, 0))) {
        return grid().blocks[fine->block].point(turn.node(node, cell.level + 1) -
                                                hierarchy_.place(fine->block).box.lo);
      }
    }
  }
  return std::nullopt;
}

Point Composite::area(const CellRef& cell, Face face) const {
  const Block& block = grid().blocks[cell.block];
  Point area = face_area(block, dim(), cell.at, face);
  if (near_finer_.empty() || near_finer_[cell] == 0) return area;
  const int u = (face.axis + 1) % 3, v = (face.axis + 2) % 3;
  const Index base = shifted(cell.at, face.axis, face.high ? 1 : 0);
  const std::array corners{base, shifted(base, u, 1), shifted(shifted(base, u, 1), v, 1),
                           shifted(base, v, 1)};
  const std::array edges{Face{v, false}, Face{u, true}, Face{v, true}, Face{u, false}};
  for (int n = 0; n < 4; ++n) {
    if (const auto middle = hanging_node(hierarchy_.level_cell(cell), face, edges[n])) {
      const Point& from = block.point(corners[n]);
      area += 0.5 * face.sign() * cross(*middle - from, block.point(corners[(n + 1) % 4]) - from);
    }
  }
  return area;
}

WallShare Composite::wall_share(const CellRef& cell, Face face) const {
  const Point own = area(cell, face);
  WallShare share{cell, face, own, cross(face_centre(grid().blocks[cell.block], dim(), cell.at, face), own),
                  norm(own)};
  const LevelCell place = hierarchy_.level_cell(cell);
  const int levels = place.level + depth_;
  const auto key = [](const WallShare& other) { return std::pair(other.cell, other.face); };
  const std::pair wanted(CellRef{place.root, coarsened(place.at, dim(), levels)}, face);
  const auto& listed = overset_->wall_shares;
  auto found = std::ranges::lower_bound(listed, wanted.first, {}, &WallShare::cell);
  while (found != listed.end() && found->cell == wanted.first && key(*found) != wanted) ++found;
  if (found == listed.end() || key(*found) != wanted) return share;
  if (levels == 0 || found->wetted == 0) return {cell, face, found->area, found->moment, found->wetted};

  // The descendants of a zipped face divide what the zipper added to it.
  Block assembled("", {1, 1, 1}, dim());
  for (const Index node : assembled.nodes) {
    assembled.point(node) = grid().blocks[place.root].point(refined(wanted.first.at + node, dim(), depth_));
  }
  const Point whole = face_area(assembled, dim(), {}, face);
  const double part = std::ldexp(1.0, -levels * (dim() - 1));
  share.area += part * (found->area - whole);
  share.moment += part * (found->moment - cross(face_centre(assembled, dim(), {}, face), whole));
  share.wetted *= found->wetted / norm(whole);
  return share;
}

}  // namespace inlay::mesh

#include "blocks/dual_walk.hpp"

#include <inlay/assembly/bounds.hpp>

namespace inlay::assembly {
namespace {

/// How many cells to move along an axis. Far estimates are poor on stretched grids, and long steps can
/// cycle, so they are shortened, and later dropped.
int steps_for(double fraction, int steps_so_far) {
  const double beyond = fraction < 0 ? -fraction : fraction - 1;
  const int length =
      steps_so_far > 12 || beyond < 1 ? 1 : int(std::min({beyond + 1, 2 + std::sqrt(beyond), 6.0}));
  return fraction < 0 ? -length : length;
}

double beyond_cell(const Point& f) { return std::max({0.0, -f.x, -f.y, -f.z, f.x - 1, f.y - 1, f.z - 1}); }

/// Finds the corners of a dual cell at the side of its block. If some are missing, returns the axis along
/// which a boundary is in the way.
std::optional<int> resolve_corners(const Topology& topology, const CellRef& base,
                                   std::array<CellRef, 8>& found) {
  const Box& cells = topology.block(base.block).cells;
  // Of the corners that are missing, the one that is outside along the fewest axes shows the boundary.
  std::optional<int> blocked;
  for (int n = 0, fewest = 4; n < 1 << topology.dim(); ++n) {
    const Index at = base.at + mesh::corner(n);
    if (const auto cell = topology.resolve_in_place({base.block, at})) {
      found[n] = *cell;
      continue;
    }
    int outside = 0, axis = 0;
    for (int a = 0; a < topology.dim(); ++a) {
      if (at[a] >= 0 && at[a] < cells.hi[a]) continue;
      ++outside;
      axis = a;
    }
    if (outside < fewest) std::tie(fewest, blocked) = std::pair(outside, axis);
  }
  return blocked;
}

/// All the blocks and indices that stand for a node, sorted.
void find_views(const Topology& topology, const CellRef& node, std::vector<CellRef>& views) {
  views.assign(1, node);
  for (std::size_t n = 0; n < views.size(); ++n) {
    for (const mesh::Connection& join : topology.block(views[n].block).connections) {
      if (join.period || !layer(nodes_of(join.cells, topology.dim()), join.face).contains(views[n].at))
        continue;
      const CellRef other{join.donor, join.transform.node(views[n].at)};
      if (std::ranges::count(views, other) == 0) views.push_back(other);
    }
  }
  std::ranges::sort(views);
}

}  // namespace

double Location::extrapolation() const { return beyond_cell(fraction); }

bool DualWalk::load_inner(const CellRef& base) {
  const int dim = topology_->dim();
  const Topology::Held* home = topology_->holding(base);
  std::array<CellId, 8> corners{};
  const Point* first = nullptr;
  Box nodes{base.at, base.at + Index(3, 3, 3)};
  if (home != nullptr && home->cells.contains(base.at + Index(1, 1, dim - 2))) {
    const int id = home->id(base.at), ni = home->cells.extent(0), nj = home->cells.extent(1);
    for (int n = 0; n < 1 << dim; ++n) corners[n] = id + (n & 1) + ni * ((n >> 1 & 1) + nj * (n >> 2));
    first = &home->nodes->point(base.at);
    nodes = home->nodes->nodes;
  } else {
    thread_local std::array<Point, 27> gathered;  // They are then summed to the same bits as in one box.
    for (int n = 0; n < 1 << dim; ++n) {
      const Index at = base.at + mesh::corner(n);
      const Topology::Held* held = topology_->holding({base.block, at});
      if (held == nullptr) return false;
      corners[n] = held->id(at);
      for (const Index node : nodes_of(single(at), dim))
        gathered[nodes.offset(node)] = held->nodes->point(node);
    }
    first = gathered.data();
  }
  // Sums over the four nodes of each cell face in a node plane are shared by the cells on both its sides.
  std::array<Point, 12> sums;
  for (int k = 0; k < (dim == 3 ? 3 : 1); ++k) {
    const Point* row = first + std::int64_t{k} * nodes.extent(0) * nodes.extent(1);
    Point pairs[3][2];
    for (auto& pair : pairs) {
      pair[0] = row[0] + row[1];
      pair[1] = row[1] + row[2];
      row += nodes.extent(0);
    }
    for (int n = 0; n < 4; ++n) sums[4 * k + n] = pairs[n / 2][n % 2] + pairs[n / 2 + 1][n % 2];
  }
  std::array<Point, 8> centres;
  for (int n = 0; n < 1 << dim; ++n) centres[n] = dim == 3 ? 0.125 * (sums[n] + sums[n + 4]) : 0.25 * sums[n];
  corners_ = corners;
  map_ = mesh::Multilinear(centres, dim);
  return true;
}

bool DualWalk::load_outer(const std::array<CellRef, 8>& corners) {
  const int dim = topology_->dim();
  std::array<Point, 8> centres;
  std::array<CellId, 8> ids{};
  for (int n = 0; n < 1 << dim; ++n) {
    const Topology::Held* held = topology_->holding(corners[n]);
    if (held == nullptr) return false;
    centres[n] = cell_centre(*held->nodes, dim, corners[n].at);
    ids[n] = held->id(corners[n].at);
  }
  corners_ = ids;
  map_ = mesh::Multilinear(centres, dim);
  return true;
}

bool DualWalk::load(int block, const Index& wanted) {
  beyond_ghosts_ = false;
  if (block == block_ && wanted == wanted_) return true;
  const int dim = topology_->dim();
  const Box inner = grown(nodes_of(topology_->block(block).cells, dim), dim, -1);
  Index node = wanted;
  Point lo{0, 0, 0}, hi{1, 1, 1};
  for (int attempt = 0;; ++attempt) {
    if (attempt > dim) return false;
    const CellRef base{block, node - Index(1, 1, dim - 2)};
    if (inner.contains(node)) {
      beyond_ghosts_ = !load_inner(base);
      break;
    }
    std::array<CellRef, 8> corners;
    const auto blocked = resolve_corners(*topology_, base, corners);
    if (!blocked) {
      beyond_ghosts_ = !load_outer(corners);
      break;
    }
    const bool low = node[*blocked] == 0;
    (low ? lo : hi)[*blocked] = low ? -1 : 2;
    node[*blocked] += low ? 1 : -1;
  }
  if (!beyond_ghosts_) std::tie(block_, wanted_, node_, lo_, hi_) = std::tuple(block, wanted, node, lo, hi);
  return !beyond_ghosts_;
}

bool DualWalk::move(const Index& steps, const Point& fraction, Transform& turn) {
  const int dim = topology_->dim();
  int block = block_;
  Index node = node_ + steps;
  const Index last = topology_->block(block).cells.hi;
  turn = {};
  beyond_ghosts_ = false;
  for (int a = 0; a < dim; ++a) {
    if (!(steps[a] < 0 && node_[a] == 0) && !(steps[a] > 0 && node_[a] == last[a])) continue;
    Index beyond;
    for (int b = 0; b < dim; ++b)
      beyond[b] = std::clamp(node_[b] - (fraction[b] < 0.5 ? 1 : 0), 0, last[b] - 1);
    beyond[a] = steps[a] < 0 ? -1 : last[a];
    const auto cell = topology_->resolve_in_place({block, beyond}, &turn);
    if (!cell) return false;
    block = cell->block;
    node = turn.node(node);
    break;
  }
  for (int a = 0; a < dim; ++a) node[a] = std::clamp(node[a], 0, topology_->block(block).cells.hi[a]);
  return load(block, node);
}

/// Far estimates may overshoot this rank's cells, so a shorter step is taken, or one along their side.
bool DualWalk::sidestep(const Index& steps, const Point& fraction, Transform& turn) {
  Index signs;
  for (int a = 0; a < 3; ++a) signs[a] = std::clamp(steps[a], -1, 1);
  if (signs != steps && move(signs, fraction, turn)) return true;
  for (int a = 0; a < 3; ++a) {
    const Index along = shifted(Index{}, a, signs[a]);
    const bool closed = signs[a] < 0 ? lo_[a] < 0 : hi_[a] > 1;
    if (signs[a] != 0 && !closed && along != signs && move(along, fraction, turn)) return true;
  }
  return false;
}

std::optional<Point> DualWalk::walk(const Point& point, Way& way) {
  const int dim = topology_->dim();
  int sidesteps_left = 2 * mesh::Territory::grain;
  for (int count = 0; count < way.most_steps; ++count) {
    auto [fraction, converged] = map_.invert(point, lo_, hi_, way.tolerance);
    // A walk that goes on and on is circling a point on a face that two dual cells disagree about.
    const double margin = count < longest / 2 ? way.margin : 0.05;
    Index steps;
    bool arrived = true, stuck = true;
    for (int a = 0; a < dim; ++a) {
      if (way.wall && way.wall->axis == a) {
        steps[a] = way.wall->sign();
      } else if (fraction[a] < 0 || fraction[a] > 1) {
        // However small the miss: past a bend, it spoils the estimate across thin cells.
        const bool closed = fraction[a] < 0 ? lo_[a] < 0 : hi_[a] > 1;
        steps[a] = steps_for(fraction[a], count);
        arrived = arrived && fraction[a] >= std::min(lo_[a], -margin) &&
                  fraction[a] <= std::max(hi_[a], 1 + margin);
        stuck = stuck && closed;
      }
    }
    if (dim == 2) fraction.z = 0;
    if (arrived) return converged ? std::optional(fraction) : std::nullopt;
    if (stuck) break;
    Transform turn;
    if (!move(steps, fraction, turn) &&
        !(beyond_ghosts_ && sidesteps_left-- > 0 && sidestep(steps, fraction, turn)))
      break;
    if (way.wall) way.wall = turn.face(*way.wall);
  }
  return std::nullopt;
}

/// A dual cell on a connection can be named from each block at it, and where three or five meet, these
/// differ in shape. Goes to the first that holds the point, or that extrapolates least.
std::optional<Point> DualWalk::in_first_view(const Point& point, Point fraction) {
  thread_local std::vector<CellRef> views;
  CellRef best{block_, node_};
  for (int a = 0; a < 3; ++a)
    best.at[a] += fraction[a] < 0 && lo_[a] < 0 ? -1 : fraction[a] > 1 && hi_[a] > 1 ? 1 : 0;
  find_views(*topology_, best, views);
  if (views.size() == 1 || (views.front() == best && beyond_cell(fraction) == 0)) return fraction;
  double least = infinity;
  for (const CellRef& view : views) {
    if (!load(view.block, view.at)) {
      if (beyond_ghosts_) return std::nullopt;
      continue;
    }
    auto [found, converged] = map_.invert(point, lo_, hi_, exact);
    if (topology_->dim() == 2) found.z = 0;
    if (!converged || !Bounds{lo_, hi_}.contains(found) || beyond_cell(found) >= least) continue;
    std::tie(best, fraction, least) = std::tuple(view, found, beyond_cell(found));
    if (least == 0) break;
  }
  return load(best.block, best.at) ? std::optional(fraction) : std::nullopt;
}

Point DualWalk::polished(const Point& point, const Point& fraction) const {
  // A cell beside a boundary is extended only if the walk came from that side. Rounding must not show which.
  constexpr double clearly = 1e-3;
  Bounds range{{0, 0, 0}, {1, 1, 1}};
  for (int a = 0; a < 3; ++a) {
    if (fraction[a] < -clearly) range.lo[a] = lo_[a];
    if (fraction[a] > 1 + clearly) range.hi[a] = hi_[a];
  }
  Point best = fraction;
  for (const Bounds& within : {range, range.widened(0.1)}) {
    auto [found, converged] = map_.invert(point, within.lo, within.hi, tolerance_);
    if (topology_->dim() == 2) found.z = 0;
    if (converged) best = found;
    if (converged && within.contains(found)) break;
  }
  return best;
}

Point DualWalk::nudged(const Point& point) const {
  // Well above the rounding of the coordinates, in a direction that no grid line is likely to take.
  const double step = 1e-12 * (std::abs(point.x) + std::abs(point.y) + std::abs(point.z) + 1e-3 * extent_);
  return point + step * Point{0.7931, 0.5297, 0.3011};
}

std::optional<Location> DualWalk::find(const Point& point, int block, Index node, int most_steps) {
  if (!load(block, node)) return std::nullopt;
  const int dim = topology_->dim();
  const double doubtful = std::max(tolerance_ / 3, 1e-4);  // A point this near a face may be beyond it.
  Way way{tolerance_, doubtful / 2, most_steps};
  auto fraction = walk(point, way);
  if (!fraction) return std::nullopt;
  const Point first = *fraction;
  const CellRef arrival{block_, wanted_};
  double depth = 0.5;
  for (int a = 0; a < dim; ++a) depth = std::min(depth, std::abs(std::abs(first[a] - 0.5) - 0.5));
  if (depth < doubtful) fraction = walk(nudged(point), way = {exact});
  if (fraction && !grown(nodes_of(topology_->block(block_).cells, dim), dim, -1).contains(wanted_))
    fraction = in_first_view(nudged(point), *fraction);
  if (!fraction) return std::nullopt;
  const bool as_found = arrival == CellRef{block_, node_} && wanted_ == node_ && beyond_cell(first) == 0;
  return Location{
      {block_, node_ - Index(1, 1, dim - 2)}, corners_, as_found ? first : polished(point, *fraction)};
}

std::optional<std::pair<Point, mesh::WallGap::Foot>> DualWalk::foot_on_wall(const Point& point,
                                                                            const CellRef& cell, Face wall) {
  const auto above = topology_->step(cell, opposite(wall));
  if (!above || !load(cell.block, shifted(cell.at, wall.axis, wall.high ? 1 : 0))) return std::nullopt;
  const Point centre = topology_->centre(cell);
  const double depth = norm(face_centre(topology_->nodes(cell), topology_->dim(), cell.at, wall) - centre) /
                       norm(topology_->centre(*above) - centre);
  Way way{tolerance_, 0.01 * tolerance_, longest, wall};
  auto fraction = walk(point, way);
  const auto [axis, high] = way.wall.value_or(wall);
  if (!fraction || (high ? hi_[axis] == 1 : lo_[axis] == 0)) return std::nullopt;
  mesh::WallGap::Foot foot{{}, *fraction, {axis, high}, cell, *above, wall};
  const Location location{{block_, node_ - Index(1, 1, topology_->dim() - 2)}, corners_};
  for (int n = 0; n < 1 << topology_->dim(); ++n) foot.corners[n] = location.corner(*topology_, n);
  (*fraction)[axis] = high ? 1 + depth : -depth;
  return std::pair(map_.position(*fraction), foot);
}

}  // namespace inlay::assembly

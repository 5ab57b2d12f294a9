#include "search/dual_walk.hpp"

#include <inlay/assembly/bounds.hpp>
#include <inlay/mesh/metrics.hpp>

namespace inlay::assembly {
namespace {

constexpr int most_steps = 200;

/// How many cells to move along an axis. Far estimates are poor on stretched grids, and long steps can
/// cycle, so they are shortened, and later dropped.
int steps_for(double fraction, int steps_so_far) {
  const double beyond = fraction < 0 ? -fraction : fraction - 1;
  const int length =
      steps_so_far > 12 || beyond < 1 ? 1 : int(std::min({beyond + 1, 2 + std::sqrt(beyond), 6.0}));
  return fraction < 0 ? -length : length;
}

}  // namespace

double Location::extrapolation() const {
  return std::max(
      {0.0, -fraction.x, -fraction.y, -fraction.z, fraction.x - 1, fraction.y - 1, fraction.z - 1});
}

void DualWalk::load_inner() {
  const mesh::Block& block = topology_->block(block_);
  const int dim = topology_->dim();
  const Index base = node_ - Index(1, 1, dim - 2);
  // Sums over the four nodes of each cell face in a node plane are shared by the cells on both its sides.
  std::array<Point, 12> sums;
  for (int k = 0; k < (dim == 3 ? 3 : 1); ++k) {
    const Point* row = &block.point(shifted(base, 2, k));
    Point pairs[3][2];
    for (auto& pair : pairs) {
      pair[0] = row[0] + row[1];
      pair[1] = row[1] + row[2];
      row += block.nodes.hi[0];
    }
    for (int n = 0; n < 4; ++n) sums[4 * k + n] = pairs[n / 2][n % 2] + pairs[n / 2 + 1][n % 2];
  }
  std::array<Point, 8> centres;
  const CellId first = topology_->id({block_, base});
  const Index& size = block.cells.hi;
  for (int n = 0; n < 1 << dim; ++n) {
    centres[n] = dim == 3 ? 0.125 * (sums[n] + sums[n + 4]) : 0.25 * sums[n];
    corners_[n] = first + (n & 1) + size[0] * ((n >> 1 & 1) + size[1] * (n >> 2));
  }
  map_ = mesh::Multilinear(centres, dim);
}

bool DualWalk::load_outer() {
  const int dim = topology_->dim();
  const Box& cells = topology_->block(block_).cells;
  for (int attempt = 0; attempt <= dim; ++attempt) {
    if (grown(nodes_of(cells, dim), dim, -1).contains(node_)) {
      load_inner();
      return true;
    }
    const Index base = node_ - Index(1, 1, dim - 2);
    std::array<CellRef, 8> found;
    // Of the corners that are missing, the one that is outside along the fewest axes shows the boundary.
    int blocked = -1, fewest = 4;
    for (int n = 0; n < 1 << dim; ++n) {
      const Index at = base + mesh::corner(n);
      if (const auto cell = topology_->resolve({block_, at})) {
        found[n] = *cell;
        continue;
      }
      int outside = 0, axis = 0;
      for (int a = 0; a < dim; ++a) {
        if (at[a] >= 0 && at[a] < cells.hi[a]) continue;
        ++outside;
        axis = a;
      }
      if (outside < fewest) std::tie(fewest, blocked) = std::pair(outside, axis);
    }
    if (blocked < 0) {
      std::array<Point, 8> centres;
      for (int n = 0; n < 1 << dim; ++n) {
        centres[n] = cell_centre(topology_->block(found[n].block), dim, found[n].at);
        corners_[n] = topology_->id(found[n]);
      }
      map_ = mesh::Multilinear(centres, dim);
      return true;
    }
    if (node_[blocked] == 0) {
      ++node_[blocked];
      lo_[blocked] = -1;
    } else {
      --node_[blocked];
      hi_[blocked] = 2;
    }
  }
  return false;
}

bool DualWalk::load(int block, const Index& node) {
  if (block < 0) return false;
  if (block == block_ && node == wanted_) return true;
  block_ = block;
  wanted_ = node_ = node;
  lo_ = {0, 0, 0};
  hi_ = {1, 1, 1};
  if (load_outer()) return true;
  block_ = -1;
  return false;
}

bool DualWalk::move(const Index& steps, const Point& fraction, Transform& turn) {
  const int dim = topology_->dim();
  int block = block_;
  Index node = node_ + steps;
  const Index last = topology_->block(block).cells.hi;
  turn = {};
  for (int a = 0; a < dim; ++a) {
    if (!(steps[a] < 0 && node_[a] == 0) && !(steps[a] > 0 && node_[a] == last[a])) continue;
    Index beyond;
    for (int b = 0; b < dim; ++b)
      beyond[b] = std::clamp(node_[b] - (fraction[b] < 0.5 ? 1 : 0), 0, last[b] - 1);
    beyond[a] = steps[a] < 0 ? -1 : last[a];
    const auto cell = topology_->resolve({block, beyond}, &turn);
    if (!cell) return false;
    block = cell->block;
    node = turn.node(node);
    break;
  }
  for (int a = 0; a < dim; ++a) node[a] = std::clamp(node[a], 0, topology_->block(block).cells.hi[a]);
  return load(block, node);
}

mesh::Multilinear::Inverse DualWalk::polished(const Point& point, mesh::Multilinear::Inverse inverse,
                                              double margin) const {
  // A cell beside a boundary is extended only if the walk came from that side. Rounding must not show which.
  Point lo = lo_, hi = hi_;
  for (int a = 0; a < 3; ++a) {
    if (inverse.fraction[a] >= -margin) lo[a] = 0;
    if (inverse.fraction[a] <= 1 + margin) hi[a] = 1;
  }
  if (lo != lo_ || hi != hi_) {
    if (const auto plain = map_.invert(point, lo, hi, tolerance_); plain.converged) inverse = plain;
  }
  if (Bounds{lo, hi}.contains(inverse.fraction)) return inverse;
  const Point wider{2 * margin, 2 * margin, 2 * margin};
  return map_.invert(point, lo - wider, hi + wider, tolerance_);
}

std::optional<Point> DualWalk::walk(const Point& point, std::optional<Face>& wall) {
  const int dim = topology_->dim();
  for (int count = 0; count < most_steps; ++count) {
    mesh::Multilinear::Inverse inverse = map_.invert(point, lo_, hi_, tolerance_);
    const Point& fraction = inverse.fraction;
    // A walk that goes on and on is circling a point on a face that two dual cells disagree about.
    const double margin = count < most_steps / 2 ? 0.01 * tolerance_ : 0.05;
    Index steps;
    bool arrived = true, stuck = true;
    for (int a = 0; a < dim; ++a) {
      if (wall && wall->axis == a) {
        steps[a] = wall->sign();
      } else if (fraction[a] < -margin || fraction[a] > 1 + margin) {
        const bool closed = fraction[a] < 0 ? lo_[a] < 0 : hi_[a] > 1;
        steps[a] = steps_for(fraction[a], count);
        arrived = arrived && closed && fraction[a] >= lo_[a] && fraction[a] <= hi_[a];
        stuck = stuck && closed;
      }
    }
    if (arrived && !wall) inverse = polished(point, inverse, margin);
    if (dim == 2) inverse.fraction.z = 0;
    if (arrived) return inverse.converged ? std::optional(inverse.fraction) : std::nullopt;
    Transform turn;
    if (stuck || !move(steps, fraction, turn)) return std::nullopt;
    if (wall) wall = turn.face(*wall);
  }
  return std::nullopt;
}

std::optional<Location> DualWalk::find(const Point& point, int block, Index node) {
  if (!load(block, node)) return std::nullopt;
  std::optional<Face> no_wall;
  const auto fraction = walk(point, no_wall);
  if (!fraction) return std::nullopt;
  return Location{{block_, node_ - Index(1, 1, topology_->dim() - 2)}, corners_, *fraction};
}

std::optional<Point> DualWalk::foot_on_wall(const Point& point, const CellRef& cell, Face wall) {
  const int dim = topology_->dim();
  const auto above = topology_->step(cell, opposite(wall));
  if (!above || !load(cell.block, shifted(cell.at, wall.axis, wall.high ? 1 : 0))) return std::nullopt;
  const mesh::Block& block = topology_->block(cell.block);
  const Point centre = cell_centre(block, dim, cell.at);
  const double depth = norm(face_centre(block, dim, cell.at, wall) - centre) /
                       norm(cell_centre(topology_->block(above->block), dim, above->at) - centre);
  std::optional<Face> side = wall;
  auto fraction = walk(point, side);
  if (!fraction || (side->high ? hi_[side->axis] == 1 : lo_[side->axis] == 0)) return std::nullopt;
  (*fraction)[side->axis] = side->high ? 1 + depth : -depth;
  return map_.position(*fraction);
}

}  // namespace inlay::assembly

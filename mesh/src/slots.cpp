#include <inlay/mesh/slots.hpp>

#include <stdexcept>

#include <inlay/mesh/metrics.hpp>

namespace inlay::mesh {
namespace {

void reflect(double* state, const Point& normal, int dim) {
  double along = 0;
  for (int a = 0; a < dim; ++a) along += state[1 + a] * normal[a];
  for (int a = 0; a < dim; ++a) state[1 + a] -= 2 * along * normal[a];
}

}  // namespace

Slots::Slots(const Composite& composite, const std::vector<CellRef>& cells)
    : composite_(&composite), own_count_(int(cells.size())), stored_(composite.grid().blocks.size()) {
  for (const CellRef& cell : cells) entry(cell) = add_slot(count());
}

int& Slots::entry(const CellRef& cell) {
  const Box& box = composite_->grid().blocks[cell.block].cells;
  if (stored_[cell.block].empty()) stored_[cell.block].assign(box.size() / page_size + 1, -1);
  const std::int64_t offset = box.offset(cell.at);
  int& page = stored_[cell.block][offset / page_size];
  if (page < 0) {
    page = int(pages_.size());
    pages_.emplace_back().fill(-1);
  }
  return pages_[page][offset % page_size];
}

int Slots::add_slot(int representative) {
  representatives_.push_back(representative);
  return count() - 1;
}

int Slots::add_ghost(const std::vector<Source>& sources, int mirror) {
  const int slot = add_slot(representatives_[std::ranges::max(sources, {}, &Source::weight).slot]);
  const int begin = int(sources_.size());
  sources_.insert(sources_.end(), sources.begin(), sources.end());
  ghosts_.push_back({slot, begin, int(sources_.size()), mirror});
  return slot;
}

int Slots::of(const LevelCell& cell) {
  const auto stored = composite_->hierarchy().find(cell);
  int& slot = stored ? entry(*stored) : unstored_.try_emplace(cell, -1).first->second;
  if (slot >= 0) return slot;
  if (stored && composite_->status(*stored) == Status::compute) {
    foreign_.push_back({count(), *stored});
    return slot = add_slot(count());
  }
  std::vector<Source> sources;
  for (const Weighted& source : composite_->stencil(cell))
    sources.push_back({of(source.cell), source.weight});
  if (!composite_->overset().receivers.empty() && composite_->role(cell) == Role::fringe)
    fringes_.push_back({count(), cell});
  return slot = add_ghost(sources);
}

int Slots::beyond(const LevelCell& cell, Face face) {
  const Hierarchy& hierarchy = composite_->hierarchy();
  if (const auto next = hierarchy.resolve(cell.moved(face.axis, face.sign()))) return of(*next);
  int& slot = outside_[2 * face.axis + int(face.high)].try_emplace(cell, -1).first->second;
  if (slot >= 0) return slot;
  const Boundary* boundary = hierarchy.boundary(cell, face);
  return slot = boundary_ghost(cell, face, boundary != nullptr ? boundary->kind : BoundaryKind::extrapolate);
}

int Slots::boundary_ghost(const LevelCell& cell, Face face, BoundaryKind kind) {
  const Hierarchy& hierarchy = composite_->hierarchy();
  const int dim = composite_->dim();
  const int inside = of(cell);
  if (kind == BoundaryKind::symmetry) {
    const CellRef stored = hierarchy.holding(cell).holder;
    const Block& block = composite_->grid().blocks[stored.block];
    planes_.push_back(
        {normalized(face_area(block, dim, stored.at, face)), face_centre(block, dim, stored.at, face)});
    return add_ghost({{inside, 1}}, int(planes_.size()) - 1);
  }
  const auto second = hierarchy.resolve(cell.moved(face.axis, -face.sign()));
  if (!second || composite_->role(*second) == Role::hole) return inside;
  return add_ghost({{inside, 2}, {of(*second), -1}});
}

template <int Width>
void Slots::fill_fixed(double* values) const {
  for (const Ghost& ghost : ghosts_) {
    std::array<double, Width> sum{};
    for (int n = ghost.begin; n < ghost.end; ++n) {
      const double* source = values + std::size_t(sources_[n].slot) * Width;
#pragma GCC unroll 8
      for (int v = 0; v < Width; ++v) sum[v] += sources_[n].weight * source[v];
    }
    double* state = values + std::size_t(ghost.slot) * Width;
    std::ranges::copy(sum, state);
    if (ghost.mirror >= 0) reflect(state, planes_[ghost.mirror].normal, composite_->dim());
  }
}

template <int Width>
void Slots::collect_fixed(double* values) const {
  for (auto ghost = ghosts_.rbegin(); ghost != ghosts_.rend(); ++ghost) {
    double* state = values + std::size_t(ghost->slot) * Width;
    if (ghost->mirror >= 0) reflect(state, planes_[ghost->mirror].normal, composite_->dim());
    std::array<double, Width> part;
    std::copy_n(state, Width, part.begin());
    for (int n = ghost->begin; n < ghost->end; ++n) {
      const auto [slot, weight] = sources_[n];
#pragma GCC unroll 8
      for (int v = 0; v < Width; ++v) values[std::size_t(slot) * Width + v] += weight * part[v];
    }
  }
}

void Slots::fill(double* values, int width) const {
  if (width == 4) return fill_fixed<4>(values);
  if (width == 5) return fill_fixed<5>(values);
  if (width == 6) return fill_fixed<6>(values);
  throw std::logic_error("a state has 4, 5 or 6 components");
}

void Slots::collect(double* values, int width) const {
  if (width == 4) return collect_fixed<4>(values);
  if (width == 5) return collect_fixed<5>(values);
  if (width == 6) return collect_fixed<6>(values);
  throw std::logic_error("a state has 4, 5 or 6 components");
}

std::vector<std::vector<Slots::Source>> Slots::interpolations() const {
  std::vector<std::vector<Source>> expanded(count());
  std::vector<int> places(count(), -1);  // In `sums`.
  std::vector<Source> sums;
  const auto add = [&](int slot, double weight) {
    if (places[slot] < 0) {
      places[slot] = int(sums.size());
      sums.push_back({slot});
    }
    sums[places[slot]].weight += weight;
  };
  for (const Ghost& ghost : ghosts_) {
    if (ghost.mirror >= 0) continue;
    for (int n = ghost.begin; n < ghost.end; ++n) {
      const auto [slot, weight] = sources_[n];
      if (expanded[slot].empty()) add(slot, weight);
      for (const Source& source : expanded[slot]) add(source.slot, weight * source.weight);
    }
    for (const Source& source : sums) places[source.slot] = -1;
    std::ranges::sort(sums, {}, &Source::slot);
    expanded[ghost.slot] = sums;
    sums.clear();
  }
  return expanded;
}

std::vector<Point> Slots::centres(const std::vector<CellRef>& cells) const {
  std::vector<Point> points(count());
  const auto centre = [&](const CellRef& cell) {
    return cell_centre(composite_->grid().blocks[cell.block], composite_->dim(), cell.at);
  };
  std::ranges::transform(cells, points.begin(), centre);
  for (const Foreign& other : foreign_) points[other.slot] = centre(other.cell);
  for (const Ghost& ghost : ghosts_) {
    Point& point = points[ghost.slot];
    for (int n = ghost.begin; n < ghost.end; ++n) point += sources_[n].weight * points[sources_[n].slot];
    if (ghost.mirror < 0) continue;
    const Plane& plane = planes_[ghost.mirror];
    point -= 2 * dot(point - plane.point, plane.normal) * plane.normal;
  }
  return points;
}

}  // namespace inlay::mesh

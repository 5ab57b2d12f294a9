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

int Slots::add_slot(int representative, int turns) {
  representatives_.push_back(representative);
  representative_turns_.push_back(std::int8_t(turns));
  return count() - 1;
}

int Slots::add_ghost(const std::vector<Source>& sources, int mirror, int turns) {
  const Share heaviest = representative(std::ranges::max(sources, {}, &Source::weight).slot);
  const int slot = add_slot(heaviest.slot, heaviest.turns + turns);
  const int begin = int(sources_.size());
  sources_.insert(sources_.end(), sources.begin(), sources.end());
  ghosts_.push_back({slot, begin, int(sources_.size()), mirror, turns});
  return slot;
}

int Slots::turned_ghost(int slot, int turns) {
  int& ghost = turned_.try_emplace({slot, turns}, -1).first->second;
  return ghost >= 0 ? ghost : ghost = add_ghost({{slot, 1}}, -1, turns);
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
    sources.push_back({turned(of(source.cell), source.turns), source.weight});
  if (!composite_->overset().receivers.empty() && composite_->role(cell) == Role::fringe)
    fringes_.push_back({count(), cell});
  return slot = add_ghost(sources);
}

int Slots::beyond(const LevelCell& cell, Face face) {
  const Hierarchy& hierarchy = composite_->hierarchy();
  Image image;
  if (const auto next = hierarchy.resolve(cell.moved(face.axis, face.sign()), nullptr, &image))
    return turned(of(*next), image.turns);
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
    normals_.push_back(normalized(face_area(block, dim, stored.at, face)));
    return add_ghost({{inside, 1}}, int(normals_.size()) - 1);
  }
  Image image;
  const auto second = hierarchy.resolve(cell.moved(face.axis, -face.sign()), nullptr, &image);
  if (!second || composite_->role(*second) == Role::hole) return inside;
  return add_ghost({{inside, 2}, {turned(of(*second), image.turns), -1}});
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
    if (ghost.mirror >= 0) reflect(state, normals_[ghost.mirror], composite_->dim());
    if (ghost.turns != 0) composite_->hierarchy().turn_state(state, ghost.turns);
  }
}

template <int Width>
void Slots::collect_fixed(double* values) const {
  for (auto ghost = ghosts_.rbegin(); ghost != ghosts_.rend(); ++ghost) {
    double* state = values + std::size_t(ghost->slot) * Width;
    if (ghost->mirror >= 0) reflect(state, normals_[ghost->mirror], composite_->dim());
    if (ghost->turns != 0) composite_->hierarchy().turn_state(state, -ghost->turns);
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

void Slots::fill_turned(double* values, int width) const {
  for (const auto& [source, ghost] : turned_) {
    if (source.first >= own_count_) break;
    double* state = values + std::size_t(ghost) * width;
    std::copy_n(values + std::size_t(source.first) * width, width, state);
    composite_->hierarchy().turn_state(state, source.second);
  }
}

void Slots::collect_turned(double* values, int width) const {
  for (const auto& [source, ghost] : turned_) {
    if (source.first >= own_count_) break;
    double *part = values + std::size_t(ghost) * width, *sum = values + std::size_t(source.first) * width;
    composite_->hierarchy().turn_state(part, -source.second);
    std::transform(part, part + width, sum, sum, std::plus());
  }
}

std::vector<std::vector<Slots::Share>> Slots::interpolations() const {
  std::vector<std::vector<Share>> expanded(count());
  std::vector<int> places(count(), -1);  // In `sums`.
  std::vector<Share> sums;
  const auto add = [&](int slot, int turns, double weight) {
    if (places[slot] < 0 || sums[places[slot]].turns != turns) {
      places[slot] = int(sums.size());
      sums.push_back({slot, turns, 0});
    }
    sums[places[slot]].weight += weight;
  };
  for (const Ghost& ghost : ghosts_) {
    if (ghost.mirror >= 0) continue;
    for (int n = ghost.begin; n < ghost.end; ++n) {
      const auto [slot, weight] = sources_[n];
      if (expanded[slot].empty()) add(slot, ghost.turns, weight);
      for (const Share& share : expanded[slot])
        add(share.slot, ghost.turns + share.turns, weight * share.weight);
    }
    for (const Share& share : sums) places[share.slot] = -1;
    std::ranges::sort(sums, {}, &Share::slot);
    expanded[ghost.slot] = sums;
    sums.clear();
  }
  return expanded;
}

}  // namespace inlay::mesh

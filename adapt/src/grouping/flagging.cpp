#include <inlay/adapt/flagging.hpp>

#include <fmt/format.h>

#include <cmath>

#include <inlay/mesh/error.hpp>

namespace inlay::adapt {
namespace {

// Values whose ratio is below this differ by no more than solver noise does.
constexpr double tie_ratio = 1 + 2e-5;

// How far from the wanted count a cut may lie.
std::int64_t leeway(std::int64_t wanted) { return wanted / 20; }

bool larger(const RankedCell& a, const RankedCell& b) { return a.value > b.value; }

}  // namespace

Ranking::Ranking(const mesh::Grid& grid, const mesh::Overset& overset, const mesh::Field& indicator,
                 int max_level, std::int64_t wanted, bool by_axis) {
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (int axis = 0; axis < (by_axis ? grid.dim : 1); ++axis) {
      if (grid.place(b).level - (by_axis ? grid.place(b).lag[axis] : 0) >= max_level) continue;
      for (const mesh::Index at : grid.blocks[b].cells) {
        if (overset.status[{b, at}] != mesh::Status::compute) continue;
        const double value = std::abs(indicator.values({b, at})[axis]);
        if (!std::isfinite(value)) {
          throw RunError(fmt::format("block \"{}\": the indicator is not finite in cell i={} j={} k={}.",
                                     grid.blocks[b].name, at[0] + 1, at[1] + 1, at[2] + 1));
        }
        if (value > 0) cells_.push_back({{b, at}, value, axis});
      }
    }
  }

  // Only the head needs sorting, unless a tie runs out of it.
  const std::int64_t last_cut = wanted + leeway(wanted);
  const std::int64_t head = std::min<std::int64_t>(last_cut + 16, std::ssize(cells_));
  std::nth_element(cells_.begin(), cells_.begin() + head, cells_.end(), larger);
  std::sort(cells_.begin(), cells_.begin() + head, larger);
  for (std::int64_t n = last_cut; n < head; ++n) {
    if (n > 0 && cells_[n - 1].value > tie_ratio * cells_[n].value) {
      cells_.resize(n + 1);
      return;
    }
  }
  std::sort(cells_.begin() + head, cells_.end(), larger);
}

std::int64_t Ranking::cut_near(std::int64_t wanted) const {
  const std::int64_t size = std::ssize(cells_);
  if (wanted >= size) return size;
  std::int64_t best = size;
  double widest = tie_ratio;
  for (std::int64_t n = std::max<std::int64_t>(wanted - leeway(wanted), 1); n < size; ++n) {
    if (n > wanted + leeway(wanted) && best < size) break;
    const double gap = cells_[n - 1].value / cells_[n].value;
    if (gap > widest) {
      best = n;
      widest = gap * tie_ratio;
    }
  }
  return best;
}

std::vector<RankedCell> Ranking::first(std::int64_t count) const {
  return {cells_.begin(), cells_.begin() + count};
}

double Ranking::threshold(std::int64_t count) const {
  const double last = cells_[count - 1].value;
  const double next = count < std::ssize(cells_) ? cells_[count].value : 0;
  return std::max(0.5 * (last + next), 0.7 * last);
}

int quantised(double value, double threshold) {
  return 1 << std::clamp(std::ilogb(value / threshold), 0, 20);
}

}  // namespace inlay::adapt

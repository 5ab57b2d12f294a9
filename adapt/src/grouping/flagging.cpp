#include <inlay/adapt/flagging.hpp>

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include <inlay/mesh/error.hpp>

namespace inlay::adapt {
namespace {

// Values whose ratio is below this differ by no more than solver noise does.
constexpr double tie_ratio = 1 + 2e-5;

// No tie is wider than this, however many values lie close together.
constexpr double widest_tie = 1.01;

// How far from the wanted count a cut may lie. Every rank gets the values in between.
std::int64_t leeway(std::int64_t wanted) { return std::min<std::int64_t>(wanted / 20, 1 << 15); }

}  // namespace

std::vector<RankedCell> cells_to_rank(const mesh::Grid& grid, const mesh::PerCell<mesh::Status>& status,
                                      const mesh::Field& indicator, int max_level, bool by_axis) {
  std::vector<RankedCell> cells;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (int axis = 0; axis < (by_axis ? grid.dim : 1); ++axis) {
      if (grid.place(b).level - (by_axis ? grid.place(b).lag[axis] : 0) >= max_level) continue;
      for (const mesh::Index at : status.boxes[b]) {
        if (status[{b, at}] != mesh::Status::compute) continue;
        const double value = std::abs(indicator.values({b, at})[axis]);
        if (!std::isfinite(value)) {
          throw RunError(fmt::format("block \"{}\": the indicator is not finite in cell i={} j={} k={}.",
                                     grid.blocks[b].name, at[0] + 1, at[1] + 1, at[2] + 1));
        }
        if (value > 0) cells.push_back({{b, at}, value, axis});
      }
    }
  }
  return cells;
}

Ranking::Ranking(const mesh::Comm& comm, std::vector<RankedCell> cells)
    : comm_(comm), cells_(std::move(cells)), size_(comm.sum(std::int64_t(cells_.size()))) {
  std::ranges::sort(cells_, std::greater(), &RankedCell::value);
}

std::span<const RankedCell> Ranking::own_from(double least) const {
  return {cells_.begin(), std::ranges::upper_bound(cells_, least, std::greater(), &RankedCell::value)};
}

// Positive numbers are in the order of their bits, so each histogram finds one more byte of the value.
double Ranking::value_at(std::int64_t place) const {
  std::uint64_t bits = 0;
  for (int shift = 56; shift >= 0; shift -= 8) {
    std::vector<double> counts(shift == 56 ? 128 : 256);  // Of the values from each choice of this byte up.
    for (std::uint64_t byte = 0; byte < counts.size(); ++byte)
      counts[byte] = double(own_from(std::bit_cast<double>(bits | byte << shift)).size());
    comm_.sum(counts);
    const auto too_high = std::ranges::find_if(counts, [&](double count) { return count <= double(place); });
    bits |= std::uint64_t(too_high - counts.begin() - 1) << shift;
  }
  return std::bit_cast<double>(bits);
}

std::int64_t Ranking::cut_near(std::int64_t wanted) const {
  if (wanted >= size_) return size_;
  const std::int64_t first = std::max<std::int64_t>(wanted - leeway(wanted), 1),
                     last = wanted + leeway(wanted);
  const double top = value_at(first - 1), bottom = value_at(std::min(last, size_ - 1)) / widest_tie;
  const std::size_t above = own_from(std::nextafter(top, HUGE_VAL)).size();
  std::vector<double> band;  // From `top` to the first value below `bottom`.
  const std::size_t end = std::min(own_from(bottom).size() + 1, cells_.size());
  for (std::size_t n = above; n < end; ++n) band.push_back(cells_[n].value);
  band = comm_.all_gather(std::move(band));
  std::ranges::sort(band, std::greater());
  const std::int64_t start = comm_.sum(std::int64_t(above));

  std::int64_t best = size_, widest_place = size_;
  double to_beat = tie_ratio, widest = 1;
  for (std::int64_t n = first; n < size_; ++n) {
    if (n > last && best < size_) break;
    if (band[n - 1 - start] < bottom) return widest_place;
    const double gap = band[n - 1 - start] / band[n - start];
    if (gap > widest) std::tie(widest, widest_place) = std::pair(gap, n);
    if (gap > to_beat) std::tie(to_beat, best) = std::pair(gap * tie_ratio, n);
  }
  return best;
}

std::span<const RankedCell> Ranking::first(std::int64_t count) const {
  return own_from(count > 0 ? value_at(count - 1) : HUGE_VAL);
}

double Ranking::threshold(std::int64_t count) const {
  const double last = value_at(count - 1), next = count < size_ ? value_at(count) : 0;
  return std::max(0.5 * (last + next), 0.7 * last);
}

int quantised(double value, double threshold) {
  return 1 << std::clamp(std::ilogb(value / threshold), 0, 20);
}

}  // namespace inlay::adapt

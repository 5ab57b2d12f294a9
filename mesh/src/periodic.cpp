#include <inlay/mesh/periodic.hpp>

#include <numbers>

namespace inlay::mesh {
namespace {

/// To within what files round off. Half a turn is the same either way round.
bool is_same(const Period& a, const Period& b) {
  constexpr double tolerance = 1e-4;
  return std::abs(std::remainder(norm(a.rotation - b.rotation), 2 * std::numbers::pi)) < tolerance &&
         norm(a.shift - b.shift) <= tolerance * (norm(a.shift) + norm(b.shift));
}

std::vector<Period> periods_of(const Grid& grid) {
  std::vector<Period> periods;
  for (int b = 0; b < grid.blocks.size() && !grid.blocks[b].patch; ++b) {
    for (const Connection& connection : grid.blocks[b].connections) {
      if (connection.period) periods.push_back(*connection.period);
    }
  }
  return periods;
}

}  // namespace

bool is_periodic(const Grid& grid) { return !periods_of(grid).empty(); }

std::optional<Period> sector_of(const Grid& grid) {
  for (const Period& period : periods_of(grid)) {
    if (period.rotation != Point{}) return period;
  }
  return std::nullopt;
}

std::vector<Period> neighbouring_copies(const Grid& grid) {
  std::vector<Period> copies(1);
  const auto is_known = [&](const Period& period) {
    return std::ranges::any_of(copies, [&](const Period& copy) { return is_same(copy, period); });
  };
  for (const Period& period : periods_of(grid)) {
    if (is_known(period)) continue;
    for (const Period& copy : std::vector(copies)) {
      for (const Period& next : {copy.then(period), copy.then(period.inverse())}) {
        if (!is_known(next)) copies.push_back(next);
      }
    }
  }
  copies.erase(copies.begin());
  return copies;
}

}  // namespace inlay::mesh

#include "newton/trouble_spots.hpp"

#include <cmath>
#include <queue>
#include <utility>

namespace inlay::flow {
namespace {

/// The largest misfit, to a factor of two, such that the smaller ones add up to no more than `rest`.
double threshold(const mesh::Comm& comm, std::span<const double> misfits, double rest) {
  constexpr int octaves = 40;
  std::vector<double> sums(octaves);  // Entry n is of misfits from rest / 2^(n + 1) to rest / 2^n.
  for (const double misfit : misfits) {
    if (misfit > 0 && misfit < rest) sums[std::min(std::ilogb(rest / misfit), octaves - 1)] += misfit;
  }
  comm.sum(sums);
  int octave = octaves;
  for (double sum = 0; octave > 0 && (sum += sums[octave - 1]) <= rest;) --octave;
  return std::ldexp(rest, -octave);
}

}  // namespace

std::optional<std::vector<int>> trouble_spots(const mesh::Comm& comm, std::span<const double> misfits,
                                              double rest, const linalg::Pattern& neighbours, int layers,
                                              const std::function<float(int)>& thickness, double most_share) {
  const double least = threshold(comm, misfits, rest);
  const int count = int(misfits.size());
  // Dijkstra's method, outward from the cells that misfit.
  std::vector<int> cells;
  std::vector<char> taken(count);
  std::priority_queue<std::pair<float, int>> front;  // The layers that are left beyond a cell.
  const auto take = [&](int cell, float left) {
    if (cell >= count || std::exchange(taken[cell], 1) != 0) return;
    cells.push_back(cell);
    if (left > 0) front.emplace(left - thickness(cell), cell);
  };
  for (int cell = 0; cell < count; ++cell) {
    if (!(misfits[cell] <= least)) take(cell, float(layers));
  }
  while (!front.empty()) {
    const auto [left, cell] = front.top();
    front.pop();
    for (int n = neighbours.starts[cell]; n < neighbours.starts[cell + 1]; ++n)
      take(neighbours.columns[n], left);
  }
  if (comm.sum(double(cells.size())) > most_share * comm.sum(double(count))) return std::nullopt;
  std::ranges::sort(cells);
  return cells;
}

}  // namespace inlay::flow

#include "fringe/weights.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace inlay::assembly {
namespace {

using mesh::Point;

/// Adds the correction that is least in the norm weighted by 1 / `shares`. Gram-Schmidt on the coordinates
/// keeps the accuracy that the normal equations would lose in thin cells.
bool correct(int dim, std::span<const Point> points, const Point& target, std::span<const double> shares,
             std::span<double> weights) {
  using Row = std::array<double, 4>;
  thread_local std::vector<Row> basis;
  basis.clear();
  Row wanted{1, 0, 0, 0};
  double extent = 0;
  for (std::size_t n = 0; n < points.size(); ++n) {
    const Point r = points[n] - target;
    basis.push_back({1, r.x, r.y, r.z});
    extent += shares[n] * dot(r, r);
  }
  for (int a = 0; a <= dim; ++a) {
    double square = 0, have = 0;
    Row products{};
    for (std::size_t n = 0; n < basis.size(); ++n) {
      square += shares[n] * basis[n][a] * basis[n][a];
      have += weights[n] * basis[n][a];
      for (int b = a + 1; b <= dim; ++b) products[b] += shares[n] * basis[n][a] * basis[n][b];
    }
    if (!(square > (a == 0 ? 0 : 1e-20 * extent))) return false;
    const double step = (wanted[a] - have) / square;
    for (int b = a + 1; b <= dim; ++b) {
      products[b] /= square;
      wanted[b] -= products[b] * wanted[a];
    }
    for (std::size_t n = 0; n < basis.size(); ++n) {
      weights[n] += step * shares[n] * basis[n][a];
      for (int b = a + 1; b <= dim; ++b) basis[n][b] -= products[b] * basis[n][a];
    }
  }
  return true;
}

}  // namespace

bool make_linear(int dim, std::span<const Point> points, const Point& target, std::span<double> weights) {
  thread_local std::vector<double> shares;
  shares.clear();
  for (const double weight : weights) shares.push_back(std::abs(weight) + 1e-3);
  return correct(dim, points, target, shares, weights);
}

bool cloud_weights(int dim, std::span<const Point> points, const Point& target, std::span<double> weights) {
  constexpr int most_rounds = 4;
  thread_local std::vector<double> shares;
  shares.assign(points.size(), 1 / double(points.size()));
  for (int round = 0; round < most_rounds; ++round) {
    std::ranges::copy(shares, weights.begin());
    if (!correct(dim, points, target, shares, weights)) return false;
    if (std::ranges::min(weights) >= 0) break;
    // The points on the far side get less say in the next round.
    for (std::size_t n = 0; n < shares.size(); ++n) shares[n] = std::max(weights[n], 0.2 * shares[n]);
  }
  return true;
}

}  // namespace inlay::assembly

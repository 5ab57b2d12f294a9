// The transposes of what places a fringe cell among its donors.

#include <utility>

#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/metrics_transpose.hpp>
#include <inlay/mesh/support/multilinear.hpp>

#include "donor_reach.hpp"

namespace inlay::mesh {
namespace {

using Weights = InterpolationStencil::Weights;

/// The centres of some cells, interpolated at some fractions.
struct Interpolation {
  std::vector<LevelCell> cells;
  Weights weights{};
  std::array<Weights, 3> slopes{};  ///< Of the weights, by each fraction.
  std::array<Point, 3> tangents;    ///< Of the position, likewise.

  Interpolation(const Composite& composite, std::vector<LevelCell> sources, const Point& fraction,
                const std::function<Weights(const Point&)>& weights_at)
      : cells(std::move(sources)), weights(weights_at(fraction)) {
    if (composite.dim() == 2) tangents[2].z = 1;
    for (int a = 0; a < composite.dim(); ++a) {
      Point half;
      half[a] = 0.5;  // Central differences of a quadratic are exact.
      std::ranges::transform(weights_at(fraction + half), weights_at(fraction - half), slopes[a].begin(),
                             std::minus());
    }
    for (std::size_t n = 0; n < cells.size(); ++n) {
      const Point centre = composite.centre(cells[n]);
      for (int a = 0; a < composite.dim(); ++a) tangents[a] += slopes[a][n] * centre;
    }
  }

  /// The derivative by the position that the fractions are found for, from those by the fractions.
  Point by_position(const Point& by_fractions) const {
    Point sum;
    for (int a = 0; a < 3; ++a) sum += by_fractions[a] * cross(tangents[(a + 1) % 3], tangents[(a + 2) % 3]);
    const double volume = dot(tangents[0], cross(tangents[1], tangents[2]));
    return volume != 0 ? sum / volume : Point{};
  }
};

LevelCell assembled(const CellRef& cell) { return {cell.block, 0, cell.at}; }

Interpolation in_dual_cell(const Composite& composite, const std::array<CellRef, 8>& corners,
                           const Point& fraction) {
  std::vector<LevelCell> cells;
  for (int n = 0; n < 1 << composite.dim(); ++n) cells.push_back(assembled(corners[n]));
  return {composite, std::move(cells), fraction, [](const Point& at) {
            Weights weights{};
            std::ranges::copy(multilinear_weights(at), weights.begin());
            return weights;
          }};
}

/// The quadratic among some neighbours, continued along its tangents by `beyond`.
Interpolation among(const Composite& composite, const InterpolationStencil& near, const Point& offset,
                    const Point& beyond) {
  return {composite, {near.cells.begin(), near.cells.begin() + near.count}, offset, [&](const Point& at) {
            Weights weights = near.weights(at, Interpolant::quadratic);
            const Weights ahead = near.weights(at + beyond, Interpolant::quadratic),
                          behind = near.weights(at - beyond, Interpolant::quadratic);
            for (int n = 0; n < near.count; ++n) weights[n] += (ahead[n] - behind[n]) / 2;
            return weights;
          }};
}

}  // namespace

void MetricsTranspose::add_fringe(const LevelCell& cell,
                                  const std::function<double(const LevelCell&)>& weight_of) {
  const Receiver& receiver = composite_.receiver_of(cell);
  const std::vector<const WallGap*> gaps = gaps_under(receiver);
  if (gaps.empty() && receiver.offset != Point{}) return;  // It has its place by its indices.
  std::optional<Composite::FinerDonors> finer;
  if (!composite_.is_assembled(cell)) finer = composite_.finer_donors(cell, receiver);
  Interpolation donors = finer ? among(composite_, finer->neighbours, finer->offset, {})
                               : in_dual_cell(composite_, receiver.donors, receiver.fraction);
  // Beyond its donors' reach along an axis, a cell takes the state from there. Its place lies on the tangent.
  const auto is_beyond = [&](int a) { return finer && std::abs(finer->offset[a]) == donor_reach; };
  Point by_fractions, beyond, miss = composite_.centre(cell) + receiver.offset;
  for (std::size_t n = 0; n < donors.cells.size(); ++n) {
    const double weight = weight_of(donors.cells[n]);
    for (int a = 0; a < grid_.dim; ++a) by_fractions[a] += is_beyond(a) ? 0 : donors.slopes[a][n] * weight;
    miss -= donors.weights[n] * composite_.centre(donors.cells[n]);
  }
  for (int a = 0; a < grid_.dim; ++a) {
    Point unit;
    unit[a] = 1;
    if (is_beyond(a)) beyond[a] = dot(miss, donors.by_position(unit));
  }
  if (beyond != Point{}) donors = among(composite_, finer->neighbours, finer->offset, beyond);
  const Point by_target = donors.by_position(by_fractions);
  add_centre(cell, by_target);
  add_offset(receiver, gaps, by_target);
  for (std::size_t n = 0; n < donors.cells.size(); ++n)
    add_centre(donors.cells[n], -donors.weights[n] * by_target);
}

std::vector<const WallGap*> MetricsTranspose::gaps_under(const Receiver& receiver) const {
  std::vector<const WallGap*> gaps;
  const Overset& overset = composite_.overset();
  if (receiver.offset == Point{} || overset.gaps.empty()) return gaps;
  const Point centre = composite_.centre(assembled(receiver.cell));
  Point sum;
  for (const Boundary& wall : grid_.blocks[receiver.cell.block].boundaries) {
    CellRef foot = receiver.cell;
    foot.at[wall.face.axis] = wall.cells.lo[wall.face.axis];
    if (!is_wall(wall.kind) || !wall.cells.contains(foot.at)) continue;
    for (const WallGap& gap : std::ranges::equal_range(overset.gaps, foot, {}, &WallGap::cell)) {
      if (gap.face != wall.face || gap.cluster != overset.clusters[receiver.base.block]) continue;
      const Point part = WallGap::faded(gap.across, norm(centre - gap.centre));
      if (part != Point{}) gaps.push_back(&gap);
      sum += part;
    }
  }
  if (norm(sum - receiver.offset) > 0.5 * norm(sum)) gaps.clear();
  return gaps;
}

void MetricsTranspose::add_offset(const Receiver& receiver, std::span<const WallGap* const> gaps,
                                  const Point& weight) {
  for (const WallGap* gap : gaps) {
    // The offset is (1 - cube) across, where the cube is that of height / (reach |across|).
    const Point up = composite_.centre(assembled(receiver.cell)) - gap->centre, &across = gap->across;
    const double cube = std::pow(norm(up) / (WallGap::reach * norm(across)), 3);
    const double by_logarithm = -3 * cube * dot(weight, across);
    GapWeights& by = gaps_[gap - composite_.overset().gaps.data()];
    by.across += (1 - cube) * weight - by_logarithm / dot(across, across) * across;
    by.centre -= by_logarithm / dot(up, up) * up;
    add_centre(assembled(receiver.cell), by_logarithm / dot(up, up) * up);
  }
}

Point MetricsTranspose::add_gap(const WallGap& gap, const Point& weight) {
  const WallGap::Foot& foot = *gap.foot;
  const Point centre = composite_.centre(assembled(foot.cell));
  const Point down = face_centre(grid_.blocks[foot.cell.block], grid_.dim, foot.cell.at, foot.wall) - centre;
  const Point up = composite_.centre(assembled(foot.above)) - centre;
  const double depth = norm(down) / norm(up);
  Point on_wall = foot.fraction;
  on_wall[foot.side.axis] = foot.side.high ? 1 + depth : -depth;
  const Interpolation start = in_dual_cell(composite_, foot.corners, foot.fraction);
  const Interpolation end = in_dual_cell(composite_, foot.corners, on_wall);

  Point by_fractions;
  for (int a = 0; a < grid_.dim; ++a) by_fractions[a] = dot(end.tangents[a], weight);
  const double by_logarithm = foot.side.sign() * depth * std::exchange(by_fractions[foot.side.axis], 0);
  const Point by_down = by_logarithm / dot(down, down) * down, by_up = -by_logarithm / dot(up, up) * up;
  add_face_centre(foot.cell, foot.wall, by_down);
  add_centre(assembled(foot.above), by_up);
  add_centre(assembled(foot.cell), -(by_down + by_up));
  const Point by_start = start.by_position(by_fractions);
  for (std::size_t n = 0; n < start.cells.size(); ++n)
    add_centre(start.cells[n], end.weights[n] * weight - start.weights[n] * by_start);
  return by_start - weight;
}

/// The two ends of a gap may lie on other ranks than the receivers above it.
void MetricsTranspose::finish_gaps(const Territory& territory) {
  const Comm& comm = territory.comm();
  const auto sum_over_ranks = [&](Point GapWeights::* member) {
    std::vector<Point> parts;
    for (const GapWeights& by : gaps_) parts.push_back(by.*member);
    sum_points(comm, parts);
    return parts;
  };
  const std::vector<WallGap>& gaps = composite_.overset().gaps;
  if (gaps.empty()) return;
  const std::vector<Point> by_across = sum_over_ranks(&GapWeights::across);
  for (std::size_t n = 0; n < gaps.size(); ++n) {
    if (gaps[n].foot && by_across[n] != Point{} && territory.owner(gaps[n].foot->cell) == comm.rank())
      gaps_[n].centre += add_gap(gaps[n], by_across[n]);
  }
  const std::vector<Point> by_centres = sum_over_ranks(&GapWeights::centre);
  for (std::size_t n = 0; n < gaps.size(); ++n) {
    if (territory.owner(gaps[n].cell) == comm.rank())
      add_face_centre(gaps[n].cell, gaps[n].face, by_centres[n]);
  }
}

}  // namespace inlay::mesh

#include "generators/wall_nodes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include <inlay/mesh/error.hpp>

namespace inlay::geometry {
namespace {

using mesh::Point;
constexpr double pi = std::numbers::pi;
constexpr double turn_per_cell = 8 * pi / 180;
constexpr double growth = 0.15;  ///< The most by which a cell is longer than the last, as a share of it.
constexpr int cells_on_a_base = 4;
constexpr double fan_spread = 4;  ///< Cells widen that much faster from an edge, so they start shorter.

/// A point of the finely sampled outline.
struct Sample {
  double s = 0;
  Point point;
  bool corner = false;  ///< Or the trailing edge, which is the first sample and the last.
  double size = 0;      ///< Of the cells here.
  double cells = 0;     ///< How many of those lie before it.
};

std::vector<Sample> sampled(const Section& section) {
  constexpr int samples_in_all = 4000, least_between_corners = 16;
  std::vector<double> ends = section.corners;
  ends.push_back(1);
  std::vector<Sample> samples{{-1, section.at(-1), true}};
  for (const double end : ends) {
    const double start = samples.back().s;
    const int count = least_between_corners + int(samples_in_all * (end - start) / 2);
    for (int n = 1; n <= count; ++n) {
      const double s = std::lerp(start, end, (1 - std::cos(pi * n / count)) / 2);
      samples.push_back({s, section.at(s), n == count});
    }
  }
  return samples;
}

/// The distance from a corner to the nearest other one that is not the middle of a base.
double to_next_corner(const Section& section, const Point& corner) {
  double nearest = HUGE_VAL;
  for (const double s : section.corners) {
    if (section.at(s) != corner) nearest = std::min(nearest, norm(section.at(s) - corner));
  }
  return nearest;
}

void set_sizes(const Section& section, const WallSizes& sizes, std::vector<Sample>& samples) {
  const int last = int(samples.size()) - 1;
  for (int i = 0; i <= last; ++i) {
    Sample& sample = samples[i];
    const Point before = sample.point - samples[i > 0 ? i - 1 : last - 1].point;
    const Point after = samples[i < last ? i + 1 : 1].point - sample.point;
    const double convex_turn = std::atan2(cross(after, before).z, dot(before, after));
    const double limit = sizes.limit ? sizes.limit(sample.point) : HUGE_VAL;
    sample.size = std::min(sizes.longest, limit);
    if (!sample.corner) {
      // Lines from a hollow converge by themselves. The floor keeps noise in a file from drawing cells.
      const double turn = std::max(convex_turn, -convex_turn / 2);
      const double length = turn_per_cell * (norm(before) + norm(after)) / 2;
      if (turn * sample.size > length)
        sample.size = std::min(sample.size, std::max(length / turn, sizes.at_edge / 2));
    } else if (std::abs(convex_turn) > 3 || convex_turn > turn_per_cell) {  // A cusp turns either way.
      const double sharpness = std::min(1.0, std::abs(convex_turn) / (pi / 3));
      const double at_edge = std::min(
          {sizes.at_edge, limit / fan_spread, to_next_corner(section, sample.point) / cells_on_a_base});
      sample.size = std::min(sample.size, at_edge / (sharpness * sharpness));
    }
  }
}

void limit_growth(std::vector<Sample>& samples) {
  const auto follow = [](const Sample& from, Sample& to) {
    to.size = std::min(to.size, from.size + growth * norm(to.point - from.point));
  };
  for (int lap = 0; lap < 2; ++lap) {
    for (std::size_t i = 1; i < samples.size(); ++i) follow(samples[i - 1], samples[i]);
    follow(samples.back(), samples.front());
    for (std::size_t i = samples.size() - 1; i > 0; --i) follow(samples[i], samples[i - 1]);
    follow(samples.front(), samples.back());
  }
}

void count_cells(std::vector<Sample>& samples) {
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const Sample& before = samples[i - 1];
    samples[i].cells =
        before.cells + 2 * norm(samples[i].point - before.point) / (samples[i].size + before.size);
  }
}

double parameter_after(const std::vector<Sample>& samples, double cells) {
  const auto after =
      std::ranges::upper_bound(samples.begin() + 1, samples.end() - 1, cells, {}, &Sample::cells);
  return std::lerp(after[-1].s, after->s, (cells - after[-1].cells) / (after->cells - after[-1].cells));
}

}  // namespace

std::vector<Point> wall_nodes(const Section& section, const WallSizes& sizes, std::optional<int> cells) {
  std::vector<Sample> samples = sampled(section);
  set_sizes(section, sizes, samples);
  limit_growth(samples);
  count_cells(samples);

  // A multiple of four lets the solver start on coarser grids.
  const int sides = int(section.corners.size()) + 1;
  const int total = cells.value_or(4 * int(std::ceil(std::max(samples.back().cells, 2.0 * sides) / 4)));
  if (total < sides) {
    throw InputError(fmt::format("{}: {} cells around are too few for the outline's {} corners.",
                                 section.name, total, section.corners.size()));
  }
  std::vector<Point> nodes;
  const Sample* start = &samples.front();
  int sides_left = sides;
  for (const Sample& end : std::span(samples).subspan(1)) {
    if (!end.corner) continue;
    const int done = int(nodes.size()), nearest = int(std::lround(total * end.cells / samples.back().cells));
    const int count = std::clamp(nearest, done + 1, total - --sides_left) - done;
    nodes.push_back(start->point);
    for (int n = 1; n < count; ++n)
      nodes.push_back(
          section.at(parameter_after(samples, std::lerp(start->cells, end.cells, double(n) / count))));
    start = &end;
  }
  return nodes;
}

}  // namespace inlay::geometry

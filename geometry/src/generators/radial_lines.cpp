#include "generators/radial_lines.hpp"

#include <fmt/format.h>

#include <numbers>

#include <inlay/geometry/spacing.hpp>
#include <inlay/mesh/error.hpp>

#include "surface/root_finding.hpp"

namespace inlay::geometry {
namespace {

using mesh::Point;

/// The coordinates, up to `end`, that space the nodes of `line` for a boundary layer.
std::vector<double> viscous_coordinates(const Line& line, const Point& foot, double end, int cells,
                                        double first, Spacing spacing) {
  // Length against coordinate is nearly straight on logarithmic scales, and is interpolated there.
  const double step = 0.25;
  std::vector<Point> points;
  do {
    points.push_back(line(end * std::exp(-step * double(points.size()))));
  } while (points.size() < 4 || (norm(points.back() - foot) > first / 2 && points.size() < 160));
  const int count = int(points.size());
  std::vector<double> log_lengths;
  double length = 0;
  for (int k = count - 1; k >= 0; --k) {
    length += norm(points[k] - (k + 1 < count ? points[k + 1] : foot));
    log_lengths.push_back(std::log(length));
  }
  std::vector<double> coordinates = spacing(cells, length, first);
  for (int j = 1; j < cells; ++j) {
    const double wanted = std::log(coordinates[j]);
    const int base = std::clamp(int(std::ranges::lower_bound(log_lengths, wanted) - log_lengths.begin()) - 2,
                                0, count - 4);
    double place = 0;
    for (int a = base; a < base + 4; ++a) {
      double weight = 1;
      for (int b = base; b < base + 4; ++b) {
        if (b != a) weight *= (wanted - log_lengths[b]) / (log_lengths[a] - log_lengths[b]);
      }
      place += weight * a;
    }
    coordinates[j] = end * std::exp(-step * (count - 1 - place));
  }
  coordinates[cells] = end;
  return coordinates;
}

}  // namespace

void check_options(const AirfoilGridOptions& options, int least_around, double least_distance) {
  if (options.around < least_around || options.normal < 4 || double(options.around) * options.normal > 1e8) {
    throw InputError(
        fmt::format("This grid needs from {}x4 to 100 million cells round its section, not {}x{}.",
                    least_around, options.around, options.normal));
  }
  if (!(options.farfield >= least_distance && options.farfield <= 1e5)) {
    throw InputError(fmt::format("The outer boundary must be from {} to 100000 chords away, not {}.",
                                 least_distance, options.farfield));
  }
  const double tallest = std::min(0.1, options.farfield / options.normal);
  if (options.first_height != 0 && !(options.first_height >= 1e-9 && options.first_height <= tallest)) {
    throw InputError(fmt::format("The first cell's height must be from 1e-9 to {:.3g} chords, not {}.",
                                 tallest, options.first_height));
  }
}

std::vector<Point> line_nodes(const Line& line, const Point& foot, const std::vector<double>& inviscid,
                              double first, Spacing spacing) {
  const int cells = int(inviscid.size()) - 1;
  const auto coordinates =
      first > 0 ? viscous_coordinates(line, foot, inviscid.back(), cells, first, spacing) : inviscid;
  std::vector<Point> nodes{foot};
  for (int j = 1; j <= cells; ++j) nodes.push_back(line(coordinates[j]));
  return nodes;
}

RadialLines::RadialLines(const Section& section, const AirfoilGridOptions& options, Rim rim)
    : map_(section),
      first_(options.first_height * section.chord()),
      reach_(options.farfield * section.chord()),
      rim_(rim) {
  // This slope makes the wall cells square when there are 7 cells outward for 16 around.
  const double square = 2 * std::numbers::pi * 7 / 16;
  const double end = map_.rho_at_distance(reach_);
  rhos_ = exponential_spacing(options.normal, end, std::min(square, 0.6 * end));
}

std::vector<Point> RadialLines::at(double theta) const {
  const auto foot = map_.foot(theta);
  const auto line = [&](double rho) { return map_.at(rho, theta, foot.misfit); };
  const auto excess = [&](double scale) { return norm(line(scale * rhos_.back()) - foot.point) - reach_; };
  const double scale = rim_ == Rim::circle ? 1 : rising_root(excess, 0.1, 10);
  return line_nodes([&](double rho) { return line(scale * rho); }, foot.point, rhos_, first_,
                    rim_ == Rim::circle ? boundary_layer_spacing : near_body_spacing);
}

}  // namespace inlay::geometry

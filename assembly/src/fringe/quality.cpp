#include <inlay/assembly/quality.hpp>

#include <inlay/mesh/metrics.hpp>

namespace inlay::assembly {

using mesh::CellRef;
using mesh::Point;

double donor_quality(const mesh::Grid& grid, const mesh::Receiver& receiver) {
  const auto volume = [&](const CellRef& cell) {
    return cell_volume(grid.blocks[cell.block], grid.dim, cell.at);
  };
  double sum = 0, weights = 0;
  for (int n = 0; n < 1 << grid.dim; ++n) {
    sum += std::abs(receiver.weights[n]) * volume(receiver.donors[n]);
    weights += std::abs(receiver.weights[n]);
  }
  const double ratio = sum / weights / volume(receiver.cell);
  return std::min(ratio, 1 / ratio);
}

Quality measure_quality(const mesh::Grid& grid, const mesh::Overset& overset) {
  const auto centre = [&](const CellRef& cell) {
    return cell_centre(grid.blocks[cell.block], grid.dim, cell.at);
  };
  const auto field = [](const Point& p) { return 1 + 2 * p.x + 3 * p.y + 4 * p.z; };
  Quality quality;
  double sum = 0;
  for (const mesh::Receiver& receiver : overset.receivers) {
    double value = 0;
    for (int n = 0; n < 1 << grid.dim; ++n) value += receiver.weights[n] * field(centre(receiver.donors[n]));
    const double error = std::abs(value - field(centre(receiver.cell) + receiver.offset));
    quality.linear_error = std::max(quality.linear_error, error);
    quality.wall_corrected += receiver.offset != Point{} ? 1 : 0;
    quality.largest_wall_correction = std::max(quality.largest_wall_correction, norm(receiver.offset));
    quality.extrapolated += std::ranges::min(receiver.weights) < -1e-6 ? 1 : 0;
    const double ratio = donor_quality(grid, receiver);
    const auto bins = std::ssize(quality.histogram);
    ++quality.histogram[std::clamp<std::int64_t>(std::int64_t(ratio * double(bins)), 0, bins - 1)];
    quality.worst = std::min(quality.worst, ratio);
    sum += ratio;
  }
  if (!overset.receivers.empty()) quality.mean = sum / double(overset.receivers.size());
  return quality;
}

WettedSurface wetted_surface(const mesh::Grid& grid, const mesh::Overset& overset) {
  WettedSurface surface;
  const auto add = [&](const CellRef& cell, mesh::Face face, int sign) {
    const Point area = face_area(grid.blocks[cell.block], grid.dim, cell.at, face);
    surface.area += sign * norm(area);
    surface.net_area += sign * area;
  };
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const mesh::Boundary& boundary : grid.blocks[b].boundaries) {
      if (!is_wall(boundary.kind)) continue;
      for (const mesh::Index at : boundary.cells) {
        if (overset.status[{b, at}] == mesh::Status::compute) add({b, at}, boundary.face, 1);
      }
    }
  }
  for (const mesh::WallShare& share : overset.wall_shares) {
    add(share.cell, share.face, -1);
    surface.area += share.wetted;
    surface.net_area += share.area;
  }
  return surface;
}

}  // namespace inlay::assembly

#include "stages/stages.hpp"

#include <cstring>

namespace inlay::assembly {
namespace {

/// Gives the `status` to the better points that the cut holds.
void apply(const TileCut& cut, Status status, Backend& backend, Iblank& iblank) {
  backend.comm.together([&] {
    std::vector<Sample> samples;
    for (int grid = 0; grid < backend.directory.grid_count(); ++grid) {
      for (const Tile& tile : backend.directory.own(grid)) {
        const PointTest inside = cut(tile);
        if (!inside) continue;
        samples.clear();
        backend.sample(tile, iblank, Status(int(status) + 1), -infinity, samples);
        for (const Sample& sample : samples) {
          if (inside(backend.frames[grid](sample.position))) iblank[sample.point] = status;
        }
      }
    }
  });
  backend.agree(iblank);
}

/// Holds the points that pass `test(point, grid)`, which are all within `reaches` times the reach of a
/// component that cuts their grid.
template <class Test>
TileCut near_components(const Backend& backend, std::span<const Component> components, double reaches,
                        Test test) {
  return [&backend, components, reaches, test](const Tile& tile) -> PointTest {
    const int grid = backend.directory.families()[tile.grid];
    const auto is_near = [&](const Component& c) {
      return c.cuts(grid) && carried(tile.bounds, backend.frames[tile.grid], c.frame)
                                 .meets(c.body.bounds().widened(reaches * c.reach));
    };
    if (std::ranges::none_of(components, is_near)) return {};
    return [&test, grid](const Point& point) { return test(point, grid); };
  };
}

void cut_by_xrays(Backend& backend, std::span<const Component> components, Iblank& iblank) {
  const auto inside = [&](const Point& point, int grid) {
    return std::ranges::any_of(components,
                               [&](const Component& c) { return c.cuts(grid) && c.contains(point, grid); });
  };
  apply(near_components(backend, components, 0, inside), Status::flooded, backend, iblank);
}

void cut_by_offset(Backend& backend, std::span<const Component> components, Iblank& iblank) {
  Offset offset(components);
  const auto within = [&](const Point& point, int grid) { return offset.within(point, grid); };
  apply(near_components(backend, components, Offset::share, within), Status::blanked, backend, iblank);
}

/// Marks as `interpolated` the points whose stencils reach a hole, a wall or an overset boundary. Returns
/// those that lack only their furthest point, beyond such a boundary.
std::vector<int> mark_incomplete_stencils(Backend& backend, Iblank& iblank) {
  lower(backend.reach(backend.points_from(iblank, Status::flooded)), Status::interpolated, iblank);
  auto [points, by_one] = backend.incomplete_stencils();
  lower(points, Status::interpolated, iblank);
  std::erase_if(by_one, [&](int point) { return iblank[point] != Status::compute; });
  lower(by_one, Status::interpolated, iblank);
  backend.agree(iblank);
  return by_one;
}

/// Lets the points that yielded compute again where they touch a compute point.
void widen_overlap(Backend& backend, Iblank& iblank) {
  backend.agree(iblank);
  for (const int point : backend.beside_compute(iblank, Neighbours::touching)) {
    if (iblank[point] == Status::blanked) iblank[point] = Status::compute;
  }
}

/// Lets the points of `second_layer` compute where they must, if that leaves no orphan.
Fringes settle_narrowly(Donors& donors, const std::vector<int>& second_layer, Iblank& iblank) {
  std::vector<int> yielded = donors.backend().points_from(iblank, Status::blanked);
  std::erase_if(yielded, [&](int point) { return iblank[point] != Status::blanked; });
  Fringes fringes = settle_fringes(donors, Search::exact, iblank);
  if (fringes.unserved == 0) return fringes;
  Iblank narrow = iblank;
  for (const int point : yielded) narrow[point] = Status::blanked;
  for (const int point : second_layer) narrow[point] = Status::blanked;
  Fringes other = settle_fringes(donors, Search::extrapolating, narrow);
  if (other.unserved > 0) return fringes;
  iblank = std::move(narrow);
  return other;
}

}  // namespace

std::vector<int> Backend::points_from(const Iblank& iblank, Status best) const {
  // Nearly all points compute, so blocks of them are passed over at once.
  constexpr int block = 64;
  std::array<Status, block> computing;
  computing.fill(Status::compute);
  std::vector<int> points;
  for (int first = 0, last = 0; first < own_count; first = last) {
    last = first + std::min(block, own_count - first);
    if (std::memcmp(&iblank[first], computing.data(), last - first) == 0) continue;
    for (int n = first; n < last; ++n) {
      if (iblank[n] <= best) points.push_back(n);
    }
  }
  return points;
}

Assembled run_stages(Donors& donors, const StageOptions& options, StageClock& clock) {
  Backend& backend = donors.backend();
  const bool xray = options.cutter == Cutter::xray;
  Iblank iblank(backend.point_count, Status::compute);

  if (xray) cut_by_xrays(backend, options.components, iblank);
  clock.history.leaks = backend.cut_at_walls(iblank, !xray);
  for (const TileCut& cut : options.cuts) apply(cut, Status::cut, backend, iblank);
  const std::vector<int> second_layer = mark_incomplete_stencils(backend, iblank);
  clock.finished("holes");

  if (xray) cut_by_offset(backend, options.components, iblank);
  if (!xray && options.cutter != Cutter::flood) cut_implicitly(donors, iblank);
  lower(backend.refined_points(), Status::blanked, iblank);
  if (options.wide_overlap) widen_overlap(backend, iblank);
  clock.finished("implicit_cut");

  Fringes fringes = options.narrow_fringes ? settle_narrowly(donors, second_layer, iblank)
                                           : settle_fringes(donors, Search::exact, iblank);
  clock.history.repaired = int(fringes.repaired);
  for (Status& status : iblank) status = status == Status::interpolated ? Status::blanked : status;
  for (const Source& source : fringes.receivers) iblank[source.point] = Status::interpolated;
  for (const int point : fringes.orphans) iblank[point] = Status::orphan;
  clock.finished("fringes");
  return {std::move(iblank), std::move(fringes.receivers)};
}

Uncovering find_uncovered(Donors& donors, const Iblank& before, const Iblank& now) {
  Uncovering found{.known = before};
  for (Status& status : found.known) status = holds_state(status) ? Status::compute : Status::cut;
  donors.backend().agree(found.known);
  found.points = donors.backend().points_from(found.known, Status::cut);
  std::erase_if(found.points, [&](int point) { return now[point] != Status::compute; });
  found.sources = donors.find(found.points);
  found.sources.erase(std::ranges::unique(found.sources, {}, &Source::point).begin(), found.sources.end());
  for (const Source& source : found.sources) found.known[source.point] = Status::compute;
  std::ranges::copy_if(found.points, std::back_inserter(found.unserved),
                       [&](int point) { return found.known[point] != Status::compute; });
  return found;
}

}  // namespace inlay::assembly

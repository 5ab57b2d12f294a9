#include "holes/xray.hpp"

#include <bit>
#include <numeric>

namespace inlay::assembly {
namespace {

/// The depths at which a facet may lie over a pixel: those of its plane, within its own bounds.
std::pair<double, double> depths(const Facet& facet, const Point& normal, const Bounds& pixel, int axis) {
  const Bounds bounds = facet.bounds();
  if (std::abs(normal[axis]) < 1e-6) return {bounds.lo[axis], bounds.hi[axis]};
  double middle = facet.corners[0][axis], spread = 0;
  for (int a = 0; a < axis; ++a) {
    const double lo = std::max(pixel.lo[a], bounds.lo[a]), hi = std::min(pixel.hi[a], bounds.hi[a]);
    middle -= normal[a] / normal[axis] * (0.5 * (lo + hi) - facet.corners[0][a]);
    spread += std::abs(normal[a] / normal[axis] * 0.5 * (hi - lo));
  }
  return {std::max(bounds.lo[axis], middle - spread), std::min(bounds.hi[axis], middle + spread)};
}

}  // namespace

int Xray::Map::column(const Point& point, int axis) const {
  return int(std::clamp((point[axis] - origin[axis]) / spacing, 0.0, counts[axis] - 1.0));
}

Bounds Xray::Map::footprint(int pixel) const {
  const int i = pixel % counts[0], j = pixel / counts[0];
  const Point lo = origin + spacing * Point{double(i), double(j)};
  return {lo, lo + Point{spacing, spacing}};
}

template <class Visit>
void Xray::Map::for_pixels(const Bounds& region, Visit&& visit) const {
  for (int j = column(region.lo, 1); j <= column(region.hi, 1); ++j) {
    for (int i = column(region.lo, 0); i <= column(region.hi, 0); ++i) visit(i + counts[0] * j);
  }
}

Xray::Xray(const Body& body, int pixels) : axis_(body.dim() - 1), bounds_(body.bounds()) {
  const Point size = bounds_.hi - bounds_.lo;
  primary_.origin = bounds_.lo;
  primary_.spacing = std::max(size.x, size[axis_ - 1]) / pixels;
  for (int a = 0; a < axis_; ++a)
    primary_.counts[a] = std::max(1, int(std::ceil(size[a] / primary_.spacing)));
  expose(body, primary_);
}

void Xray::expose(const Body& body, Map& map) const {
  const int pixels = map.counts[0] * map.counts[1];
  Bounds region = bounds_;
  for (int a = 0; a < axis_; ++a) {
    region.lo[a] = map.origin[a];
    region.hi[a] = map.origin[a] + map.counts[a] * map.spacing;
  }
  const double base = bounds_.lo[axis_], margin = 1e-6 * bounds_.diagonal();
  std::vector<std::tuple<int, float, float>> pierces;
  body.tree().search_within(region, [&](int number) {
    const Facet& facet = body.facets()[number];
    if (!facet.bounds().meets(region)) return false;
    const Point normal = facet.normal(body.dim());
    map.for_pixels(facet.bounds(), [&](int pixel) {
      const auto [lo, hi] = depths(facet, normal, map.footprint(pixel), axis_);
      if (lo <= hi + margin) pierces.emplace_back(pixel, lo - base - margin, hi - base + margin);
    });
    return false;
  });
  std::ranges::sort(pierces);
  map.starts.assign(pixels + 1, 0);
  for (const auto& [pixel, lo, hi] : pierces) {
    const bool first = map.starts[pixel + 1] == 0;
    if (!first && lo <= map.bands.back().hi) {
      map.bands.back().hi = std::max(map.bands.back().hi, hi);
      continue;
    }
    if (!first) {
      Point between = map.footprint(pixel).centre();
      between[axis_] = base + 0.5 * (map.bands.back().hi + lo);
      if (axis_ == 1) between.z = 0;
      const Verdict known = &map == &primary_ ? Verdict::in_band : look(primary_, between);
      map.bands.back().inside_beyond =
          known == Verdict::in_band ? body.contains(between) : known == Verdict::inside;
    }
    map.bands.push_back({lo, hi});
    ++map.starts[pixel + 1];
  }
  map.bands.shrink_to_fit();
  std::partial_sum(map.starts.begin(), map.starts.end(), map.starts.begin());
}

void Xray::adapt(const Body& body, std::span<const Gap> gaps) {
  std::map<int, int> divisions;
  for (const Gap& gap : gaps) {
    if (gap.width >= widest_gap()) continue;
    const double wanted = std::ceil(widest_gap() / std::max(gap.width, widest_gap() / finest_division));
    const int division = std::min(finest_division, int(std::bit_ceil(unsigned(wanted))));
    primary_.for_pixels(gap.wall,
                        [&](int pixel) { divisions[pixel] = std::max(divisions[pixel], division); });
  }
  std::erase_if(secondary_, [&](const auto& entry) { return !divisions.contains(entry.first); });
  for (const auto& [pixel, division] : divisions) {
    Map& map = secondary_[pixel];
    if (map.counts[0] == division) continue;
    map = {primary_.footprint(pixel).lo, primary_.spacing / division, {division, axis_ == 2 ? division : 1}};
    expose(body, map);
  }
}

Xray::Verdict Xray::look(const Map& map, const Point& point) const {
  const int pixel = map.pixel(point);
  const double depth = point[axis_] - bounds_.lo[axis_];
  bool inside = false;
  for (auto n = map.starts[pixel]; n < map.starts[pixel + 1] && depth >= map.bands[n].lo; ++n) {
    if (depth <= map.bands[n].hi) return Verdict::in_band;
    inside = map.bands[n].inside_beyond;
  }
  return inside ? Verdict::inside : Verdict::outside;
}

Xray::Verdict Xray::look(const Point& point) const {
  if (!bounds_.contains(point)) return Verdict::outside;
  const Verdict verdict = look(primary_, point);
  if (verdict != Verdict::in_band) return verdict;
  const auto finer = secondary_.find(primary_.pixel(point));
  return finer == secondary_.end() ? verdict : look(finer->second, point);
}

std::size_t Xray::bytes() const {
  const auto size = [](const Map& map) {
    return sizeof(Map) + map.starts.size() * sizeof(std::uint32_t) + map.bands.size() * sizeof(Band);
  };
  std::size_t total = size(primary_);
  for (const auto& entry : secondary_) total += size(entry.second);
  return total;
}

}  // namespace inlay::assembly

// Makes and checks the zones that readers fill.
#include <fmt/format.h>

#include <inlay/io/limits.hpp>
#include <inlay/mesh/error.hpp>

#include "file_grid.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

std::string describe_size(const std::string& name, const Index& nodes, const std::string& place) {
  return fmt::format("{}: block \"{}\", of {}x{}x{} nodes,", place, name, nodes[0], nodes[1], nodes[2]);
}

}  // namespace

Zone bare_zone(std::string name, const Index& nodes, const std::string& place) {
  const std::string size = describe_size(name, nodes, place);
  if (std::ranges::min(nodes) < 1 || std::ranges::count(nodes, 1) > 1)
    throw InputError(size + " has no cells.");
  const double count = double(nodes[0]) * nodes[1] * nodes[2];
  if (std::ranges::max(nodes) > max_nodes_per_direction || count > max_nodes_per_block) {
    throw InputError(fmt::format("{} is beyond the limits of {} nodes along a direction and {} in a block.",
                                 size, max_nodes_per_direction, max_nodes_per_block));
  }
  return {.name = std::move(name), .nodes = {{}, nodes}};
}

Zone make_zone(std::string name, const Index& nodes, const std::string& place) {
  Zone zone = bare_zone(std::move(name), nodes, place);
  require_memory(2 * sizeof(Point) * double(zone.nodes.size()), describe_size(zone.name, nodes, place));
  zone.points.resize(zone.nodes.size());
  return zone;
}

void check_finite(const std::string& source, const Zone& zone, const Box& nodes,
                  std::span<const Point> points) {
  for (const Point& point : points) {
    if (norm(point) < 1e100) continue;
    const Index at = nodes.index(&point - points.data());
    throw InputError(fmt::format("{}: block \"{}\": node i={} j={} k={} is not at a finite position.", source,
                                 zone.name, at[0] + 1, at[1] + 1, at[2] + 1));
  }
}

void check_holes(std::vector<FileGrid>& files) {
  const auto has_holes = [](const FileGrid& file) {
    return std::ranges::any_of(file.zones, [](const Zone& zone) { return !zone.holes.empty(); });
  };
  if (std::ranges::none_of(files, has_holes)) return;
  // A body's grid, or the grids round it together, span the hole that the body cuts in another.
  std::vector<std::pair<const Zone*, std::array<Point, 2>>> bounds;
  for (const FileGrid& file : files) {
    for (const Zone& zone : file.zones) {
      std::array<Point, 2> box;
      for (int a = 0; a < 3; ++a) {
        const auto [low, high] = std::ranges::minmax(zone.points, {}, [a](const Point& p) { return p[a]; });
        box[0][a] = low[a], box[1][a] = high[a];
      }
      bounds.emplace_back(&zone, box);
    }
  }
  for (FileGrid& file : files) {
    for (const Zone& zone : file.zones) {
      Point low{HUGE_VAL, HUGE_VAL, HUGE_VAL}, high = -low;
      for (const auto& [other, box] : bounds) {
        for (int a = 0; a < 3 && other != &zone; ++a)
          low[a] = std::min(low[a], box[0][a]), high[a] = std::max(high[a], box[1][a]);
      }
      const auto bare = std::ranges::find_if(zone.holes, [&](const Index& node) {
        const Point& p = zone.points[zone.nodes.offset(node)];
        bool inner = true, beyond = false;
        for (int a = 0; a < 3; ++a) {
          inner = inner && (zone.nodes.hi[a] <= 2 || (node[a] > 0 && node[a] < zone.nodes.hi[a] - 1));
          beyond = beyond || p[a] < low[a] || p[a] > high[a];
        }
        return inner && beyond;
      });
      if (bare == zone.holes.end()) continue;
      file.facts.unsupported.push_back(
          fmt::format("{}: block \"{}\": its iblank removes the node i={} j={} k={}, which no other block "
                      "covers. Bodies that "
                      "only iblank marks are not supported.",
                      file.source, zone.name, (*bare)[0] + 1, (*bare)[1] + 1, (*bare)[2] + 1));
    }
  }
}

}  // namespace inlay::io

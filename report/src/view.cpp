#include <inlay/report/view.hpp>

#include <fmt/format.h>

#include <cmath>

#include <inlay/mesh/metrics.hpp>
#include <inlay/report/result.hpp>

#include "json_text.hpp"
#include "packing.hpp"

namespace inlay::report {
namespace {

using mesh::Point;
using mesh::Status;
using mesh::Territory;

std::string short_number(double value) { return json_number(value, 6); }

std::vector<Scene> scenes_of(const Territory& territory, const mesh::Grid& grid,
                             const std::vector<Plane>& planes) {
  std::vector<Scene> scenes;
  scenes.push_back(grid.dim == 2 ? flat_scene(territory, grid) : wall_scene(territory, grid));
  if (grid.dim == 2) return scenes;
  for (const Plane& plane : planes)
    scenes.push_back(cut_scene(territory, grid, plane, int(scenes.size()) - 1));
  return scenes;
}

/// A cut through a rotor's axis along its span, and one across the axis just behind the disc. The tip
/// vortices show as spots in the first, and as a spiral in the second.
void add_wake_scenes(const Territory& territory, const mesh::Grid& grid, const flow::Rotation& rotor,
                     int span_axis, std::vector<Scene>& scenes) {
  const int axis = std::ranges::max({0, 1, 2}, {}, [&](int a) { return std::abs(rotor.axis[a]); });
  const int across = axis == span_axis ? (axis + 1) % 3 : 3 - axis - span_axis;
  constexpr double off_nodes = 1e-3, behind = 0.03, shown = 0.8;  // In radii.
  for (const Plane plane : {Plane{across, rotor.centre[across] + off_nodes * rotor.radius},
                            Plane{axis, rotor.centre[axis] - behind * rotor.radius * rotor.axis[axis]}}) {
    Scene& scene = scenes.emplace_back(cut_scene(territory, grid, plane, int(scenes.size()) - 1));
    scene.name = "Wake " + name_of(plane);
    for (int a = 0; a < 2; ++a) {
      const double centre = rotor.centre[a < plane.axis ? a : a + 1];
      scene.lo[a] = centre - shown * rotor.radius;
      scene.hi[a] = centre + shown * rotor.radius;
    }
  }
}

std::string section_json(const Territory& territory, const mesh::Grid& grid,
                         const std::vector<flow::WallSample>& wall, Plane plane) {
  const auto sample_json = [](const flow::WallSample& sample) {
    return json_list(std::array{sample.centre.x, sample.cp, sample.cf}, short_number);
  };
  return fmt::format(R"({{"name":"{}","lines":{}}})", grid.dim == 3 ? name_of(plane) : "",
                     json_list(wall_lines(territory, grid, wall, plane),
                               [&](const auto& line) { return json_list(line, sample_json); }));
}

std::optional<Point> first_orphan(const Territory& territory, const mesh::Grid& grid,
                                  const mesh::PerCell<Status>& status) {
  struct Orphan {
    int block;
    std::int64_t offset;
    Point centre;
  };
  std::vector<Orphan> firsts;
  for (const mesh::Tile& tile : territory.own()) {
    const mesh::Block& block = grid.blocks[tile.block];
    for (const mesh::Index at : tile.cells) {
      if (status[{tile.block, at}] != Status::orphan) continue;
      firsts.push_back({tile.block, block.cells.offset(at), cell_centre(block, grid.dim, at)});
      break;
    }
  }
  firsts = territory.comm().all_gather(std::move(firsts));
  if (firsts.empty()) return std::nullopt;
  return std::ranges::min(firsts, {}, [](const Orphan& one) { return std::pair(one.block, one.offset); })
      .centre;
}

std::optional<Point> first_orphan(std::span<const mesh::Unstructured> grids,
                                  const mesh::PerCell<Status>& status) {
  std::optional<Point> first;
  for (int g = 0; g < grids.size(); ++g) {
    auto own = status.blocks[g].begin();
    for_cells(grids[g], [&](mesh::Shape, std::span<const int> nodes) {
      if (*own++ != Status::orphan || first) return;
      first.emplace();
      for (const int node : nodes) *first += grids[g].points[node] / double(nodes.size());
    });
  }
  return first;
}

std::vector<Plane> assembly_planes(const std::array<Point, 2>& body, const std::optional<Point>& orphan) {
  std::vector<Plane> planes;
  if (orphan) planes.push_back({2, orphan->z});
  // Just off the middle, where symmetric grids have a plane of nodes.
  for (const int axis : {2, 1, 0}) planes.push_back({axis, std::lerp(body[0][axis], body[1][axis], 0.501)});
  return planes;
}

std::string whole_view(std::string packed) {
  packed.insert(0, R"({"label":"Assembly","span":2,"whole":true,)");
  packed += R"(,"sections":[]})";
  return packed;
}

}  // namespace

std::string flow_view(const Territory& territory, const std::string& label, const mesh::Grid& grid,
                      const mesh::Overset& overset, const std::vector<Layer>& layers,
                      const std::vector<flow::WallSample>& wall, int span_axis,
                      const std::optional<flow::Rotation>& rotor) {
  const auto [lo, hi] = body_bounds(territory, grid);
  std::vector<Plane> planes;
  for (const double share : {0.2, 0.65, 0.9}) {
    planes.push_back({span_axis, std::lerp(lo[span_axis], hi[span_axis], share)});
  }
  if (grid.dim == 2) planes.resize(1);
  std::vector<Scene> scenes = scenes_of(territory, grid, planes);
  if (rotor && grid.dim == 3) add_wake_scenes(territory, grid, *rotor, span_axis, scenes);
  const std::string packed = packed_scenes(territory, grid, overset.status, layers, scenes, Shown::active);
  return fmt::format(
      R"({{"label":{},"span":{},{},"sections":{}}})", json_string(label), span_axis, packed,
      json_list(planes, [&](Plane plane) { return section_json(territory, grid, wall, plane); }));
}

std::string assembly_view(const Territory& territory, const mesh::Grid& grid, const mesh::Overset& overset,
                          const std::vector<Layer>& layers) {
  const auto body = body_bounds(territory, grid);
  const std::vector<Plane> planes = assembly_planes(body, first_orphan(territory, grid, overset.status));
  return whole_view(
      packed_scenes(territory, grid, overset.status, layers, scenes_of(territory, grid, planes), Shown::all));
}

std::string assembly_view(std::span<const mesh::Unstructured> grids, const mesh::PerCell<Status>& status,
                          const std::vector<Layer>& layers) {
  std::vector<Plane> planes = assembly_planes(body_bounds(grids), first_orphan(grids, status));
  if (grids.front().dim == 2) planes.resize(1);
  std::vector<Scene> scenes;
  for (const Plane& plane : planes) scenes.push_back(cut_scene(grids, plane));
  mesh::Grid rows{.dim = 0};
  for (int g = 0; g < grids.size(); ++g) {
    rows.blocks.emplace_back().name = grids[g].name;
    rows.blocks.back().cells = status.boxes[g];
  }
  return whole_view(packed_scenes(Territory(rows), rows, status, layers, scenes, Shown::all));
}

}  // namespace inlay::report

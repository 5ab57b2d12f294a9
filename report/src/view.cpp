#include <inlay/report/view.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include <inlay/io/file_form.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/report/result.hpp>
#include <inlay/report/scenes.hpp>

namespace inlay::report {
namespace {

using mesh::Point;
using mesh::Status;

template <class Range, class Text>
std::string json_list(const Range& items, Text text) {
  std::string list;
  for (const auto& item : items) list += (list.empty() ? "" : ",") + text(item);
  return "[" + list + "]";
}

std::string json_number(double value) { return std::isfinite(value) ? fmt::format("{:.6g}", value) : "null"; }

std::string base64(const std::vector<std::uint8_t>& bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  unsigned pending = 0, bits = 0;
  for (const std::uint8_t byte : bytes) {
    pending = (pending << 8) | byte;
    for (bits += 8; bits >= 6; bits -= 6) text += digits[(pending >> (bits - 6)) & 63];
  }
  if (bits > 0) text += digits[(pending << (6 - bits)) & 63];
  return text;
}

/// Rounds a layer's values to one byte each, evenly spaced from `lo` to `hi` after `stretch`.
struct Quantizer {
  const Layer* layer = nullptr;
  double lo = 0, hi = 1;
  double knee = 1;  // Where a two-sided scale turns logarithmic.

  double stretch(double value) const {
    if (layer->scale == Scale::logarithmic) return std::log10(std::max(value, 1e-300));
    return layer->scale == Scale::two_sided ? std::asinh(value / knee) : value;
  }
  /// Zero stands for no value.
  std::uint8_t operator()(const mesh::CellRef& cell) const {
    const double share = (stretch(layer->field[cell]) - lo) / (hi - lo);
    return std::isnan(share) ? 0 : std::uint8_t(1 + std::lround(254 * std::clamp(share, 0.0, 1.0)));
  }
};

Quantizer fit(const Layer& layer, std::vector<double> values) {
  std::erase_if(values,
                [&](double v) { return !std::isfinite(v) || (layer.scale == Scale::logarithmic && v <= 0); });
  Quantizer quantizer{&layer};
  if (values.empty()) return quantizer;
  const auto quantile = [&](double share) {
    const auto nth = values.begin() + std::ptrdiff_t(share * double(values.size() - 1));
    std::ranges::nth_element(values, nth);
    return *nth;
  };
  if (layer.scale == Scale::two_sided) {
    for (double& value : values) value = std::abs(value);
    quantizer.knee = std::max({quantile(0.5), 1e-3 * quantile(0.998), 1e-300});
    quantizer.hi = std::max(quantizer.stretch(quantile(0.998)), 1e-3);
    quantizer.lo = -quantizer.hi;
  } else {
    quantizer.hi = quantizer.stretch(quantile(1));
    quantizer.lo = quantizer.stretch(quantile(0));
    if (layer.scale == Scale::logarithmic) quantizer.lo = std::max(quantizer.lo, quantizer.hi - 5);
    quantizer.hi = std::max(quantizer.hi, quantizer.lo + 1e-4 * (1 + std::abs(quantizer.lo)));
  }
  return quantizer;
}

/// A power of two, so that blocks round a node alike, and well under the sheet's shortest edge.
double resolution(const Sheet& sheet) {
  double shortest = HUGE_VAL, largest = 1e-30;
  const std::size_t row = sheet.columns + 1;
  for (std::size_t n = 0; n < sheet.points.size(); ++n) {
    const Point& point = sheet.points[n];
    largest = std::max(largest, norm(point));
    if (sheet.columns == 0) {
      if (n % 4 == 2) shortest = std::min(shortest, norm(point - sheet.points[n - 2]));
      continue;
    }
    if (n % row > 0) shortest = std::min(shortest, norm(point - sheet.points[n - 1]));
    if (n >= row) shortest = std::min(shortest, norm(point - sheet.points[n - row]));
  }
  return std::exp2(std::floor(std::log2(std::max(shortest / 64, 1e-10 * largest))));
}

/// Each coordinate, in units of `step`, less what the nodes before it predict, as a variable-length integer.
std::string packed_points(const Sheet& sheet, int coordinates, double step) {
  std::vector<std::uint8_t> bytes;
  const std::size_t row = sheet.columns > 0 ? sheet.columns + 1 : sheet.points.size();
  for (int a = 0; a < coordinates; ++a) {
    const auto units = [&](std::size_t n) { return std::llround(sheet.points[n][a] / step); };
    for (std::size_t n = 0; n < sheet.points.size(); ++n) {
      std::int64_t miss = units(n);
      if (n % row > 0) miss -= units(n - 1);
      if (n >= row) miss -= units(n - row) - (n % row > 0 ? units(n - row - 1) : 0);
      auto rest = std::uint64_t(miss < 0 ? -2 * miss - 1 : 2 * miss);
      for (; rest >= 128; rest >>= 7) bytes.push_back(std::uint8_t(rest | 128));
      bytes.push_back(std::uint8_t(rest));
    }
  }
  return base64(bytes);
}

class Encoder {
 public:
  /// With `whole` off, the only idle cells kept are those that fill cracks beside compute cells.
  Encoder(const mesh::Grid& grid, const mesh::Overset& overset, bool whole)
      : status_(overset.status), dim_(grid.dim), whole_(whole) {
    for (int b = 0; b < grid.blocks.size(); ++b)
      labels_.push_back({grid.blocks[b].name, grid.place(b).level, io::file_levels(grid, b)});
  }
  Encoder(std::span<const mesh::Unstructured> grids, const mesh::PerCell<Status>& status) : status_(status) {
    for (const mesh::Unstructured& grid : grids) labels_.push_back({grid.name, 0});
  }

  std::string encode(const std::vector<Scene>& scenes, const std::vector<Layer>& layers) {
    for (const Layer& layer : layers) quantizers_.push_back(fit(layer, shown_values(scenes, layer)));
    return fmt::format(R"("layers":{},"scenes":{})", json_list(quantizers_, layer_json),
                       json_list(scenes, [&](const Scene& scene) { return scene_json(scene); }));
  }

 private:
  bool computes(const mesh::CellRef& cell) const {
    return status_.boxes[cell.block].contains(cell.at) && status_[cell] == Status::compute;
  }

  bool shown(const mesh::CellRef& cell) const {
    if (whole_ || computes(cell) || status_[cell] == Status::interpolated) return true;
    for (int a = 0; a < dim_; ++a) {
      if (computes({cell.block, shifted(cell.at, a, 1)}) || computes({cell.block, shifted(cell.at, a, -1)})) {
        return true;
      }
    }
    return false;
  }

  std::vector<double> shown_values(const std::vector<Scene>& scenes, const Layer& layer) const {
    std::vector<double> values;
    for (const Scene& scene : scenes) {
      for (const Sheet& sheet : scene.sheets) {
        for (const mesh::Index& at : sheet.cells) {
          if (whole_ || computes({sheet.block, at})) values.push_back(layer.field[{sheet.block, at}]);
        }
      }
    }
    return values;
  }

  static std::string layer_json(const Quantizer& quantizer) {
    constexpr std::array scales{"linear", "logarithmic", "two_sided"};
    return fmt::format(R"({{"name":{},"scale":"{}","lo":{},"hi":{},"knee":{}}})",
                       json_string(quantizer.layer->name), scales[int(quantizer.layer->scale)], quantizer.lo,
                       quantizer.hi, quantizer.knee);
  }

  /// Runs of equal roles, as pairs of bytes. A role is 2 - iblank, or zero for a cell that is left out.
  std::string packed_roles(const Sheet& sheet) const {
    std::vector<std::uint8_t> runs;
    for (const mesh::Index& at : sheet.cells) {
      const int role = shown({sheet.block, at}) ? 2 - int(status_[{sheet.block, at}]) : 0;
      if (runs.empty() || runs[runs.size() - 2] != role || runs.back() == 255) {
        runs.insert(runs.end(), {std::uint8_t(role), 0});
      }
      ++runs.back();
    }
    return base64(runs);
  }

  std::string sheet_json(const Sheet& sheet, bool solid) const {
    std::vector<std::uint8_t> values;
    for (const mesh::Index& at : sheet.cells) {
      if (!shown({sheet.block, at})) continue;
      for (const Quantizer& quantizer : quantizers_) values.push_back(quantizer({sheet.block, at}));
    }
    const double step = resolution(sheet);
    return fmt::format(
        R"({{"block":{},"level":{},"levels":[{}],"columns":{},"cells":{},"step":{},"points":"{}","roles":"{}","values":"{}"}})",
        json_string(labels_[sheet.block].name), labels_[sheet.block].level,
        fmt::join(labels_[sheet.block].axis_levels, ","), sheet.columns, sheet.cells.size(), step,
        packed_points(sheet, solid ? 3 : 2, step), packed_roles(sheet), base64(values));
  }

  std::string scene_json(const Scene& scene) const {
    return fmt::format(
        R"({{"name":{},"solid":{},"lo":[{},{},{}],"hi":[{},{},{}],"sheets":{}}})", json_string(scene.name),
        scene.solid, scene.lo.x, scene.lo.y, scene.lo.z, scene.hi.x, scene.hi.y, scene.hi.z,
        json_list(scene.sheets, [&](const Sheet& sheet) { return sheet_json(sheet, scene.solid); }));
  }

  struct Label {
    std::string name;
    int level;
    std::vector<int> axis_levels;
  };
  const mesh::PerCell<Status>& status_;
  std::vector<Label> labels_;
  int dim_ = 0;
  bool whole_ = true;
  std::vector<Quantizer> quantizers_;
};

std::vector<Scene> scenes_of(const mesh::Grid& grid, const std::vector<Plane>& planes) {
  if (grid.dim == 2) return {flat_scene(grid)};
  std::vector<Scene> scenes{wall_scene(grid)};
  for (const Plane& plane : planes) scenes.push_back(cut_scene(grid, plane));
  std::erase_if(scenes, [](const Scene& scene) { return scene.sheets.empty(); });
  return scenes;
}

std::string section_json(const mesh::Grid& grid, const std::vector<flow::WallSample>& wall, Plane plane) {
  const auto sample_json = [](const flow::WallSample& sample) {
    return json_list(std::array{sample.centre.x, sample.cp, sample.cf}, json_number);
  };
  return fmt::format(R"({{"name":"{}","lines":{}}})", grid.dim == 3 ? name_of(plane) : "",
                     json_list(wall_lines(grid, wall, plane),
                               [&](const auto& line) { return json_list(line, sample_json); }));
}

std::optional<Point> first_orphan(const mesh::Grid& grid, const mesh::Overset& overset) {
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const auto& statuses = overset.status.blocks[b];
    const auto found = std::ranges::find(statuses, Status::orphan);
    if (found == statuses.end()) continue;
    return cell_centre(grid.blocks[b], grid.dim, grid.blocks[b].cells.index(found - statuses.begin()));
  }
  return std::nullopt;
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

std::string whole_view(const std::string& encoded) {
  return fmt::format(R"({{"label":"Assembly","span":2,"whole":true,{},"sections":[]}})", encoded);
}

}  // namespace

std::string flow_view(const std::string& label, const mesh::Grid& grid, const mesh::Overset& overset,
                      const std::vector<Layer>& layers, const std::vector<flow::WallSample>& wall,
                      int span_axis) {
  const auto [lo, hi] = body_bounds(grid);
  std::vector<Plane> planes;
  for (const double share : {0.2, 0.65, 0.9}) {
    planes.push_back({span_axis, std::lerp(lo[span_axis], hi[span_axis], share)});
  }
  if (grid.dim == 2) planes.resize(1);
  return fmt::format(R"({{"label":{},"span":{},{},"sections":{}}})", json_string(label), span_axis,
                     Encoder(grid, overset, false).encode(scenes_of(grid, planes), layers),
                     json_list(planes, [&](Plane plane) { return section_json(grid, wall, plane); }));
}

std::string assembly_view(const mesh::Grid& grid, const mesh::Overset& overset,
                          const std::vector<Layer>& layers) {
  const std::vector<Plane> planes = assembly_planes(body_bounds(grid), first_orphan(grid, overset));
  return whole_view(Encoder(grid, overset, true).encode(scenes_of(grid, planes), layers));
}

std::string assembly_view(std::span<const mesh::Unstructured> grids, const mesh::PerCell<Status>& status,
                          const std::vector<Layer>& layers) {
  std::vector<Plane> planes = assembly_planes(body_bounds(grids), first_orphan(grids, status));
  if (grids.front().dim == 2) planes.resize(1);
  std::vector<Scene> scenes;
  for (const Plane& plane : planes) scenes.push_back(cut_scene(grids, plane));
  return whole_view(Encoder(grids, status).encode(scenes, layers));
}

}  // namespace inlay::report

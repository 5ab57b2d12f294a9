#include "packing.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <map>

#include <inlay/io/file_form.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/report/result.hpp>

#include "json_text.hpp"
#include "quantizer.hpp"

namespace inlay::report {
namespace {

using mesh::Point;
using mesh::Status;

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

/// Runs of equal roles, as pairs of bytes.
std::string packed_roles(std::span<const std::uint8_t> roles) {
  std::vector<std::uint8_t> runs;
  for (const std::uint8_t role : roles) {
    if (runs.empty() || runs[runs.size() - 2] != role || runs.back() == 255)
      runs.insert(runs.end(), {role, 0});
    ++runs.back();
  }
  return base64(runs);
}

/// 2 - iblank. A cell that is left out has the role zero.
constexpr std::uint8_t role_of(Status status) { return std::uint8_t(2 - int(status)); }

struct Question {
  mesh::CellRef cell;
};

/// Gets the statuses and values of this rank's sheets from their owners, and packs the sheets.
class Packer {
 public:
  Packer(const mesh::Territory& territory, const mesh::Grid& grid, const std::vector<Scene>& scenes)
      : territory_(territory), grid_(grid), scenes_(scenes) {
    for (const Scene& scene : scenes) {
      for (const Sheet& sheet : scene.sheets) {
        for (const mesh::Index& at : sheet.cells) cells_.push_back({{sheet.block, at}});
      }
    }
  }

  void find_roles(const mesh::PerCell<Status>& status, Shown shown) {
    std::vector<Question> beside;
    std::vector<std::size_t> idle;  // The cell that each of those lies beside.
    const auto status_of = [&](const mesh::CellRef& cell) { return status[cell]; };
    const std::vector<Status> statuses = values_at(cells_, status_of);
    for (std::size_t n = 0; n < cells_.size(); ++n) {
      const bool kept =
          shown == Shown::all || statuses[n] == Status::compute || statuses[n] == Status::interpolated;
      roles_.push_back(kept ? role_of(statuses[n]) : 0);
      const auto& [block, at] = cells_[n].cell;
      for (int side = 0; !kept && side < 2 * grid_.dim; ++side) {
        const mesh::Index other = shifted(at, side / 2, side % 2 == 0 ? -1 : 1);
        if (!grid_.blocks[block].cells.contains(other)) continue;
        beside.push_back({{block, other}});
        idle.push_back(n);
      }
    }
    for (auto n = idle.begin(); const Status other : values_at(beside, status_of)) {
      if (other == Status::compute) roles_[*n] = role_of(statuses[*n]);
      ++n;
    }
  }

  /// Returns the layer's description.
  std::string add_layer(const Layer& layer, Shown shown) {
    const std::vector<double> values = values_at(cells_, layer.value);
    std::vector<double> fitted;
    for (std::size_t n = 0; n < values.size(); ++n) {
      if (shown == Shown::all || roles_[n] == role_of(Status::compute)) fitted.push_back(values[n]);
    }
    const Quantizer quantizer(territory_.comm(), layer, std::move(fitted));
    std::ranges::transform(values, layers_.emplace_back(values.size()).begin(), std::cref(quantizer));
    return quantizer.json();
  }

  /// Adds the scenes to `json` on rank zero.
  void pack(std::string& json) const {
    for (std::size_t first = 0; const Scene& scene : scenes_) {
      // A line for each sheet, which begins with its block's number.
      std::vector<std::vector<char>> texts(territory_.comm().size());
      for (const Sheet& sheet : scene.sheets) {
        const std::string line = fmt::format("{}{}\n", sheet.block, sheet_json(sheet, first, scene.solid));
        texts[0].insert(texts[0].end(), line.begin(), line.end());
        first += sheet.cells.size();
      }
      add_scene(scene, territory_.comm().all_to_all(std::move(texts)), json);
    }
  }

 private:
  /// `value(cell)` on the owner of each.
  template <class Value>
  std::vector<std::invoke_result_t<Value, mesh::CellRef>> values_at(const std::vector<Question>& cells,
                                                                    const Value& value) const {
    return mesh::ask_owners<Question>(territory_, cells,
                                      [&](const Question& one) { return value(one.cell); });
  }

  std::string sheet_json(const Sheet& sheet, std::size_t first, bool solid) const {
    std::vector<std::uint8_t> values;
    for (std::size_t n = first; n < first + sheet.cells.size(); ++n) {
      if (roles_[n] == 0) continue;
      for (const auto& layer : layers_) values.push_back(layer[n]);
    }
    const double step = resolution(sheet);
    return fmt::format(
        R"({{"block":{},"level":{},"levels":[{}],"columns":{},"cells":{},"step":{},"points":"{}","roles":"{}","values":"{}"}})",
        json_string(grid_.blocks[sheet.block].name), grid_.place(sheet.block).level,
        fmt::join(grid_.dim == 0 ? std::vector<int>() : io::file_levels(grid_, sheet.block), ","),
        sheet.columns, sheet.cells.size(), step, packed_points(sheet, solid ? 3 : 2, step),
        packed_roles(std::span(roles_).subspan(first, sheet.cells.size())), base64(values));
  }

  static void add_scene(const Scene& scene, const std::vector<std::vector<char>>& texts, std::string& json) {
    std::multimap<int, std::string_view> sheets;
    for (const std::vector<char>& text : texts) {
      for (std::string_view rest(text.data(), text.size()); !rest.empty();) {
        const std::size_t start = rest.find('{'), end = rest.find('\n');
        sheets.emplace(std::stoi(std::string(rest.substr(0, start))), rest.substr(start, end - start));
        rest.remove_prefix(end + 1);
      }
    }
    if (sheets.empty()) return;
    constexpr std::size_t markup = 4096;
    std::size_t size = json.size() + markup;
    for (const std::vector<char>& text : texts) size += text.size();
    json.reserve(size);
    json += fmt::format(R"({}{{"name":{},"solid":{},"lo":[{},{},{}],"hi":[{},{},{}],"sheets":[)",
                        json.back() == '[' ? "" : ",", json_string(scene.name), scene.solid, scene.lo.x,
                        scene.lo.y, scene.lo.z, scene.hi.x, scene.hi.y, scene.hi.z);
    for (const auto& [block, sheet] : sheets) json.append(json.back() == '[' ? "" : ",").append(sheet);
    json += "]}";
  }

  const mesh::Territory& territory_;
  const mesh::Grid& grid_;
  const std::vector<Scene>& scenes_;
  std::vector<Question> cells_;  // Of all sheets in turn, as are the roles and each layer's values.
  std::vector<std::uint8_t> roles_;
  std::vector<std::vector<std::uint8_t>> layers_;
};

}  // namespace

std::string packed_scenes(const mesh::Territory& territory, const mesh::Grid& grid,
                          const mesh::PerCell<Status>& status, const std::vector<Layer>& layers,
                          const std::vector<Scene>& scenes, Shown shown) {
  Packer packer(territory, grid, scenes);
  packer.find_roles(status, shown);
  std::string json =
      fmt::format(R"("layers":{},"scenes":[)",
                  json_list(layers, [&](const Layer& layer) { return packer.add_layer(layer, shown); }));
  packer.pack(json);
  json += ']';
  return json;
}

}  // namespace inlay::report

#include <inlay/io/plot3d_file.hpp>

#include <unistd.h>

#include <bit>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/io/atomic_file.hpp>
#include <inlay/io/limits.hpp>
#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>

#include "plot3d/plot3d_layout.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

static_assert(std::endian::native == std::endian::little);

bool exists(const std::string& path) { return access(path.c_str(), F_OK) == 0; }

template <class T>
void append_record(std::string& out, const std::vector<T>& values, Plot3dEncoding encoding, int per_line) {
  if (encoding == Plot3dEncoding::text) {
    for (std::size_t n = 1; n <= values.size(); ++n) {
      const char end = n % per_line == 0 || n == values.size() ? '\n' : ' ';
      if constexpr (std::is_integral_v<T>) {
        fmt::format_to(std::back_inserter(out), "{}{}", values[n - 1], end);
      } else {
        fmt::format_to(std::back_inserter(out), "{: .16e}{}", values[n - 1], end);
      }
    }
    return;
  }
  // Fortran splits a long record into parts, and marks with a sign that one goes on.
  constexpr std::size_t longest = INT32_MAX - 8;
  const std::string_view bytes(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T));
  for (std::size_t start = 0; start < bytes.size(); start += longest) {
    const std::string_view part = bytes.substr(start, longest);
    const auto length = std::int32_t(part.size());
    const std::int32_t head = start + longest < bytes.size() ? -length : length,
                       tail = start > 0 ? -length : length;
    out.append(reinterpret_cast<const char*>(&head), 4)
        .append(part)
        .append(reinterpret_cast<const char*>(&tail), 4);
  }
}

}  // namespace

double Plot3dHeader::nodes() const {
  double count = 0;
  for (const Index& n : sizes) count += double(n[0]) * n[1] * n[2];
  return count;
}

std::string Plot3dHeader::describe() const {
  if (sizes.size() > 1) return fmt::format("{} blocks of {:.0f} nodes in all", sizes.size(), nodes());
  return fmt::format("1 block of {} nodes", fmt::join(sizes[0].begin(), sizes[0].begin() + dim, "x"));
}

std::vector<Plot3dHeader> plot3d_headers(const std::function<std::optional<int>(int)>& number) {
  std::vector<Plot3dHeader> headers;
  for (const auto& [counted, dim] : {std::pair{true, 3}, {true, 2}, {false, 3}, {false, 2}}) {
    const int blocks = counted ? number(0).value_or(0) : 1;
    Plot3dHeader header{counted, dim, {}};
    while (blocks <= max_blocks && std::ssize(header.sizes) < blocks) {
      Index size(1, 1, 1);
      for (int a = 0; a < dim; ++a) size[a] = number(header.length() + a).value_or(0);
      if (std::ranges::min(size) < 1 || std::ranges::count(size, 1) > 1) break;
      header.sizes.push_back(size);
    }
    if (blocks > 0 && std::ssize(header.sizes) == blocks) headers.push_back(header);
  }
  return headers;
}

FileGrid bare_zones(const std::string& path, const Plot3dHeader& header) {
  FileGrid file{path, header.dim, {}};
  for (const Index& size : header.sizes) {
    file.zones.push_back(bare_zone(fmt::format("block{}", file.zones.size() + 1), size, path));
  }
  return file;
}

FileGrid empty_zones(const std::string& path, const Plot3dHeader& header) {
  require_memory(2 * sizeof(Point) * header.nodes(),
                 fmt::format("{}: a grid with {}", path, header.describe()));
  FileGrid file = bare_zones(path, header);
  for (Zone& zone : file.zones) zone.points.resize(zone.nodes.size());
  return file;
}

void note_iblank(const std::string& path, const Notify& note) {
  note(fmt::format("{}: its iblank is left out, since assembly decides which cells compute.", path));
}

void refuse_solution(const std::string& path) {
  throw InputError(path + ": is a Plot3D solution file, which holds no coordinates. Give its grid file.");
}

std::string without_extension(const std::string& path) {
  const auto dot = path.rfind('.'), name = path.rfind('/') + 1;
  return dot != std::string::npos && dot > name ? path.substr(0, dot) : path;
}

std::string map_path(const std::string& path) {
  const std::string usual = without_extension(path) + ".nmf", own = path + ".nmf";
  return exists(own) || (exists(usual) && !exists(path)) ? own : usual;
}

FileGrid read_plot3d_zones(const std::string& path, const Notify& note) {
  constexpr std::int64_t sample_size = 1 << 16;
  FileGrid file = is_text(read_bytes(path, sample_size))
                      ? parse_plot3d_text(path, plain_punctuation(decode_text(read_bytes(path))), note)
                      : read_plot3d_binary(path, note);
  for (const std::string& map : {map_path(path), without_extension(path) + ".NMF"}) {
    if (map == path || !exists(map)) continue;
    read_map(map, file);
    break;
  }
  return file;
}

mesh::Block read_plot3d_box(const std::string& path) {
  FileGrid file = read_plot3d_zones(path, [](const std::string&) {});
  if (file.zones.size() != 1)
    throw InputError(
        fmt::format("{}: has {} blocks, and a box of control points is one.", path, file.zones.size()));
  load_points(file);
  mesh::Block box;
  box.nodes = file.zones[0].nodes;
  box.points = std::move(file.zones[0].points);
  return box;
}

void write_plot3d(const std::string& path, const Grid& grid, Plot3dEncoding encoding) {
  const int dim = grid.dim == 2 && grid.form.file_dim == 2 && grid.form.span_axis == 2 ? 2 : 3;
  std::vector<Zone> zones;
  std::vector<int> sizes;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const Index& size = zones.emplace_back(to_zone(grid, b)).nodes.hi;
    sizes.insert(sizes.end(), size.begin(), size.begin() + dim);
  }
  std::string out;
  append_record(out, std::vector{int(zones.size())}, encoding, 1);
  append_record(out, sizes, encoding, dim);
  for (const Zone& zone : zones) {
    std::vector<double> values;
    for (int a = 0; a < dim; ++a) {
      for (const Point& point : zone.points) values.push_back(point[a]);
    }
    append_record(out, values, encoding, 4);
  }
  // The map comes first, since a grid without its map would pass for one that has no conditions.
  write_atomically(map_path(path), format_map(zones, dim));
  write_atomically(path, out);
}

}  // namespace inlay::io

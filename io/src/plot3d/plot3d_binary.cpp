// Reads binary Plot3D grids. The record marks and the file's size tell the layout.
#include <memory>

#include <fmt/format.h>

#include <inlay/io/limits.hpp>
#include <inlay/mesh/error.hpp>

#include "plot3d/plot3d_layout.hpp"
#include "plot3d/record_stream.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

std::vector<Plot3dHeader> headers_of(RecordStream& stream) {
  auto all = plot3d_headers([&](int n) {
    return 4 * (n + 1L) <= stream.size() ? std::optional(stream.numbers<std::int32_t>(4L * n, 1)[0])
                                         : std::nullopt;
  });
  const auto& ends = stream.record_ends();
  std::erase_if(all, [&](const Plot3dHeader& header) {
    return !ends.empty() && (header.counted != (ends[0] == 4) || !stream.ends_record(4L * header.length()));
  });
  return all;
}

/// Where one zone's arrays lie: each coordinate in turn, then any iblank.
struct ZoneArrays {
  std::shared_ptr<RecordStream> stream;
  std::int64_t start = 0;
  Box nodes;
  int dim = 3, real_bytes = 8, node_bytes = 24;

  std::int64_t plane() const { return std::int64_t{nodes.hi[0]} * nodes.hi[1]; }

  /// The rows of one array that `part` has in the plane `k`.
  template <class T>
  std::vector<T> rows(std::int64_t array, const Box& part, int k) const {
    // The "planes" form has a record for each k.
    const bool by_planes = stream->ends_record(start + plane() * node_bytes);
    const std::int64_t first = by_planes
                                   ? start + plane() * (std::int64_t{k} * node_bytes + array * real_bytes)
                                   : start + nodes.size() * array * real_bytes;
    return stream->numbers<T>(first + sizeof(T) * nodes.offset({0, part.lo[1], by_planes ? 0 : k}),
                              std::int64_t{nodes.hi[0]} * part.extent(1));
  }

  template <class Real>
  std::vector<Point> points(const Box& part) const {
    std::vector<Point> points(part.size());
    for (int k = part.lo[2]; k < part.hi[2]; ++k) {
      const Box in_plane{{part.lo[0], part.lo[1], k}, {part.hi[0], part.hi[1], k + 1}};
      for (int a = 0; a < dim; ++a) {
        const std::vector<Real> values = rows<Real>(a, part, k);
        for (const Index at : in_plane)
          points[part.offset(at)][a] = values[nodes.offset({at[0], at[1] - part.lo[1]})];
      }
    }
    return points;
  }

  std::vector<Point> operator()(const Box& part) const {
    return real_bytes == 4 ? points<float>(part) : points<double>(part);
  }
};

/// Returns whether the values can be an iblank.
bool read_holes(const ZoneArrays& arrays, Zone& zone) {
  for (int k = 0; k < zone.nodes.hi[2]; ++k) {
    for (std::int64_t n = k * arrays.plane();
         const int value : arrays.rows<std::int32_t>(arrays.dim, zone.nodes, k)) {
      if (value < -max_blocks || value > max_blocks) return false;
      if (value == 0) zone.holes.push_back(zone.nodes.index(n));
      ++n;
    }
  }
  return true;
}

std::optional<FileGrid> read_as(const std::string& path, const std::shared_ptr<RecordStream>& stream,
                                const Plot3dHeader& header, int real_bytes, bool iblank) {
  const int node_bytes = header.dim * real_bytes + (iblank ? 4 : 0);
  if (double(stream->size()) != 4 * header.length() + node_bytes * header.nodes()) return std::nullopt;
  FileGrid file = bare_zones(path, header);
  bool any_kept = false;
  for (std::int64_t at = 4L * header.length(); Zone & zone : file.zones) {
    const ZoneArrays arrays{stream, at, zone.nodes, header.dim, real_bytes, node_bytes};
    zone.read_points = arrays;
    if (iblank && !read_holes(arrays, zone)) return std::nullopt;
    any_kept = any_kept || std::ssize(zone.holes) < zone.nodes.size();
    at += node_bytes * zone.nodes.size();
  }
  return any_kept ? std::optional(std::move(file)) : std::nullopt;
}

}  // namespace

FileGrid read_plot3d_binary(const std::string& path, const Notify& note) {
  std::optional<Plot3dHeader> likeliest;
  bool has_records = false, is_solution = false;
  std::int64_t file_size = 0;
  for (const int width : {4, 8, 0}) {
    for (const bool swapped : {false, true}) {
      const auto stream = std::make_shared<RecordStream>(path, width, swapped);
      file_size = stream->file_size();
      if (width > 0 && stream->record_ends().empty()) continue;
      for (const Plot3dHeader& header : headers_of(*stream)) {
        if (!likeliest || (!has_records && header.nodes() < likeliest->nodes() &&
                           header.dim >= likeliest->dim && header.counted == likeliest->counted)) {
          likeliest = header;
          has_records = width > 0;
        }
        for (const auto& [real_bytes, iblank] : {std::pair{8, true}, {8, false}, {4, true}, {4, false}}) {
          auto file = stream->complete() ? read_as(path, stream, header, real_bytes, iblank) : std::nullopt;
          if (!file) continue;
          if (iblank) note_iblank(path, note);
          return std::move(*file);
        }
        for (const int real_bytes : {4, 8}) {
          const double numbers = (double(stream->size()) - 4 * header.length()) / real_bytes;
          is_solution = is_solution || (stream->complete() && header.fits_solution(numbers));
        }
      }
    }
  }
  if (is_solution) refuse_solution(path);
  if (!likeliest)
    throw InputError(fmt::format("{}: is binary, and does not start with a whole Plot3D header.", path));
  throw InputError(
      fmt::format("{}: the header promises {}, which its {} bytes do not hold in either precision, with or "
                  "without iblank. "
                  "The file is cut off or damaged, or is not a Plot3D grid.",
                  path, likeliest->describe(), file_size));
}

}  // namespace inlay::io

// Reads binary Plot3D grids. The record marks and the file's size tell the layout.
#include <cstring>

#include <fmt/format.h>

#include <inlay/io/limits.hpp>
#include <inlay/mesh/error.hpp>

#include "plot3d/plot3d_layout.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

template <class T>
T load(const char* from, bool swapped) {
  char bytes[sizeof(T)];
  std::memcpy(bytes, from, sizeof(T));
  if (swapped) std::ranges::reverse(bytes);
  T value;
  std::memcpy(&value, bytes, sizeof(T));
  return value;
}

/// A file's data in one byte order, without any record marks.
struct Stream {
  std::string_view bytes;
  bool swapped = false;
  std::vector<std::size_t> record_ends;  ///< Empty for a file without records.
  bool complete = true;

  bool ends_record(double offset) const {
    return std::ranges::binary_search(record_ends, std::size_t(offset));
  }

  std::vector<Plot3dHeader> headers() const {
    auto all = plot3d_headers([&](int n) {
      return 4 * (n + 1UL) <= bytes.size() ? std::optional(load<std::int32_t>(&bytes[4UL * n], swapped))
                                           : std::nullopt;
    });
    std::erase_if(all, [&](const Plot3dHeader& header) {
      return !record_ends.empty() &&
             (header.counted != (record_ends[0] == 4) || !ends_record(4 * header.length()));
    });
    return all;
  }
};

/// Gathers in `data` the records whose marks are `width` bytes long, as far as they go.
Stream unwrap(std::string_view rest, int width, bool swapped, std::string& data) {
  Stream stream{{}, swapped, {}};
  data.clear();
  const auto mark = [&](std::size_t at) -> std::int64_t {
    return width == 4 ? load<std::int32_t>(&rest[at], swapped) : load<std::int64_t>(&rest[at], swapped);
  };
  while (rest.size() >= 2 * width) {
    // A negative mark means that the record goes on in the next part.
    const std::int64_t head = mark(0), room = std::ssize(rest) - 2 * width;
    if (head == 0 || head > room || head < -room) break;
    const std::int64_t length = std::abs(head), tail = mark(width + length);
    if (tail != length && tail != -length) break;
    data += rest.substr(width, length);
    if (head > 0) stream.record_ends.push_back(data.size());
    rest.remove_prefix(length + 2 * width);
  }
  stream.bytes = data;
  stream.complete = rest.empty();
  return stream;
}

std::optional<FileGrid> read_as(const std::string& path, const Stream& stream, const Plot3dHeader& header,
                                int real_bytes, bool iblank) {
  const int node_bytes = header.dim * real_bytes + (iblank ? 4 : 0);
  if (double(stream.bytes.size()) != 4 * header.length() + node_bytes * header.nodes()) return std::nullopt;
  FileGrid file = empty_zones(path, header);
  std::size_t at = 4UL * header.length();
  bool any_kept = !iblank;
  for (Zone& zone : file.zones) {
    // The "planes" form has a record for each k.
    const std::size_t plane = std::size_t(zone.nodes.hi[0]) * zone.nodes.hi[1];
    const bool by_planes = stream.ends_record(double(at + plane * node_bytes));
    const std::size_t part = by_planes ? plane : zone.points.size();
    for (std::size_t first = 0; first < zone.points.size(); first += part) {
      for (int a = 0; a < header.dim; ++a) {
        for (std::size_t n = first; n < first + part; ++n, at += real_bytes) {
          const char* from = &stream.bytes[at];
          zone.points[n][a] =
              real_bytes == 4 ? load<float>(from, stream.swapped) : load<double>(from, stream.swapped);
        }
      }
      for (std::size_t n = 0; iblank && n < part; ++n, at += 4) {
        const auto value = load<std::int32_t>(&stream.bytes[at], stream.swapped);
        if (value < -max_blocks || value > max_blocks) return std::nullopt;
        any_kept = any_kept || value != 0;
        if (value == 0) zone.holes.push_back(zone.nodes.index(std::int64_t(first + n)));
      }
    }
  }
  return any_kept ? std::optional(std::move(file)) : std::nullopt;
}

}  // namespace

FileGrid parse_plot3d_binary(const std::string& path, std::string bytes, const Notify& note) {
  std::optional<Plot3dHeader> likeliest;
  bool has_records = false, is_solution = false;
  std::string data;
  for (const int width : {4, 8, 0}) {
    for (const bool swapped : {false, true}) {
      const Stream stream = width > 0 ? unwrap(bytes, width, swapped, data) : Stream{bytes, swapped, {}};
      if (width > 0 && stream.record_ends.empty()) continue;
      for (const Plot3dHeader& header : stream.headers()) {
        if (!likeliest || (!has_records && header.nodes() < likeliest->nodes() &&
                           header.dim >= likeliest->dim && header.counted == likeliest->counted)) {
          likeliest = header;
          has_records = width > 0;
        }
        for (const auto& [real_bytes, iblank] : {std::pair{8, true}, {8, false}, {4, true}, {4, false}}) {
          auto file = stream.complete ? read_as(path, stream, header, real_bytes, iblank) : std::nullopt;
          if (!file) continue;
          if (iblank) note_iblank(path, note);
          return std::move(*file);
        }
        for (const int real_bytes : {4, 8}) {
          const double numbers = (double(stream.bytes.size()) - 4 * header.length()) / real_bytes;
          is_solution = is_solution || (stream.complete && header.fits_solution(numbers));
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
                  path, likeliest->describe(), bytes.size()));
}

}  // namespace inlay::io

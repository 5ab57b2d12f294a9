#include <inlay/io/stl_file.hpp>

#include <algorithm>
#include <cstring>
#include <numeric>

#include <fmt/format.h>

#include <inlay/io/atomic_file.hpp>
#include <inlay/io/limits.hpp>
#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::io {

using namespace mesh;

namespace {

constexpr std::size_t title_bytes = 80, header_bytes = 84, facet_bytes = 50;

std::vector<Point> binary_corners(const std::string& path, std::string_view bytes) {
  if (bytes.size() < header_bytes) throw InputError(fmt::format("{}: is too short to be an STL file.", path));
  std::uint32_t count = 0;
  std::memcpy(&count, &bytes[title_bytes], sizeof(count));
  const std::size_t held = (bytes.size() - header_bytes) / facet_bytes;
  if (count != held) {
    throw InputError(
        fmt::format("{}: the header promises {} triangles, but the file holds {}. It is cut off or damaged.",
                    path, count, held));
  }
  if (count > max_triangles)
    throw InputError(fmt::format("{}: has more than the limit of {} triangles.", path, max_triangles));
  require_memory(200.0 * count, fmt::format("{}: a surface of {} triangles", path, count));
  std::vector<Point> corners;
  for (std::size_t t = 0; t < count; ++t) {
    float values[4][3];
    std::memcpy(values, &bytes[header_bytes + t * facet_bytes], sizeof(values));
    for (int n = 1; n < 4; ++n) {
      corners.push_back({values[n][0], values[n][1], values[n][2]});
      if (std::isfinite(norm(corners.back()))) continue;
      throw InputError(fmt::format("{}: triangle {} has a corner that is not finite.", path, t + 1));
    }
  }
  return corners;
}

std::vector<Point> text_corners(const std::string& path, std::string_view text) {
  std::vector<Point> corners;
  int number = 0, in_facet = 0;
  bool in_solid = false;
  const auto refuse = [&](const std::string& cause) {
    return InputError(fmt::format("{}: line {}: {}.", path, number, cause));
  };
  for (const std::string_view line : split_lines(text)) {
    ++number;
    const auto words = split(line);
    for (std::size_t w = 0; w < words.size(); ++w) {
      const std::string word = lower_case(words[w]);
      if (word == "vertex") {
        Point& corner = corners.emplace_back();
        for (int a = 0; a < 3; ++a) {
          std::string given(++w < words.size() ? words[w] : "");
          std::ranges::replace(given, ',', '.');
          const auto value = parse_real(given);
          if (!value || std::abs(*value) > 1e100)
            throw refuse(fmt::format("{} is not a vertex with three numbers", excerpt(line)));
          corner[a] = *value;
        }
        ++in_facet;
        in_solid = true;
      } else if (word == "endfacet" || (word == "endsolid" && in_facet > 0)) {
        if (in_facet != 3) throw refuse(fmt::format("a facet ends with {} vertices, not 3", in_facet));
        in_facet = 0;
      }
      if (word == "endsolid" ||
          (word == "end" && w + 1 < words.size() && lower_case(words[w + 1]) == "solid"))
        in_solid = false;
    }
  }
  if (in_solid || in_facet > 0) throw refuse("the file ends before \"endsolid\"; it is cut off");
  return corners;
}

Triangles welded(const std::vector<Point>& corners) {
  std::vector<int> order(corners.size()), first(corners.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {},
                           [&](int n) { return std::tuple(corners[n].x, corners[n].y, corners[n].z); });
  for (std::size_t n = 0; n < order.size(); ++n) {
    first[order[n]] = n > 0 && corners[order[n]] == corners[order[n - 1]] ? first[order[n - 1]] : order[n];
  }
  Triangles triangles;
  triangles.corners.resize(corners.size() / 3);
  for (int n = 0; n < corners.size(); ++n) {
    if (first[n] == n) triangles.points.push_back(corners[n]);
    triangles.corners[n / 3][n % 3] =
        first[n] == n ? int(triangles.points.size()) - 1 : triangles.corners[first[n] / 3][first[n] % 3];
  }
  return triangles;
}

}  // namespace

Triangles read_stl(const std::string& path) {
  std::string bytes = read_bytes(path);
  const bool text = is_text(bytes);
  const auto corners = text ? text_corners(path, plain_punctuation(decode_text(std::move(bytes))))
                            : binary_corners(path, bytes);
  if (corners.empty()) throw InputError(fmt::format("{}: holds no STL triangles.", path));
  return welded(corners);
}

void write_stl(const std::string& path, const Triangles& triangles, bool binary) {
  std::string out = binary ? fmt::format("{:{}}", "Binary STL", title_bytes) : "solid surface\n";
  const auto append = [&](auto value) { out.append(reinterpret_cast<const char*>(&value), sizeof(value)); };
  const auto put = [&](const char* words, const Point& p) {
    if (binary) return append(std::array{float(p.x), float(p.y), float(p.z)});
    out += fmt::format("{} {} {} {}\n", words, p.x, p.y, p.z);
  };
  if (binary) append(std::uint32_t(triangles.corners.size()));
  for (const auto& corners : triangles.corners) {
    const Point &a = triangles.points[corners[0]], &b = triangles.points[corners[1]],
                &c = triangles.points[corners[2]];
    put("facet normal", normalized(cross(b - a, c - a)));
    if (!binary) out += "outer loop\n";
    for (const Point& corner : {a, b, c}) put("vertex", corner);
    out += binary ? std::string(2, '\0') : "endloop\nendfacet\n";
  }
  write_atomically(path, binary ? out : out + "endsolid surface\n");
}

}  // namespace inlay::io

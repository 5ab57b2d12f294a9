// Neutral map files. Faces 1 to 6 are kmin, kmax, imin, imax, jmin and jmax, and a face's two ranges run
// along the next two directions in the cycle i, j, k. A 2D map may number imin, imax, jmin and jmax from 1 to
// 4 instead, with one range that counts. Names and families, which the format lacks, are kept in
// comments.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>
#include <span>

#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>

#include "inference/boundary_types.hpp"
#include "plot3d/plot3d_layout.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

constexpr std::string_view separators = " \t,;\\\"";

struct Line {
  std::string place;
  std::string type;                     ///< Empty on a line of the header.
  std::vector<std::string_view> words;  ///< Those after the type.
  std::string_view comment;

  [[noreturn]] void refuse(const std::string& cause) const { throw InputError(place + ": " + cause + "."); }

  int number(std::size_t n, int lowest, int highest, const char* what) const {
    if (n >= words.size()) refuse(fmt::format("ends before its {}", what));
    const auto value = parse_integer(words[n]);
    if (value && *value >= lowest && *value <= highest) return *value;
    refuse(fmt::format("the {} {} is not a whole number from {} to {}", what, excerpt(words[n]), lowest,
                       highest));
  }

  /// The value of `key="value"` in the comment.
  std::string remark(const std::string& key, const std::string& otherwise) const {
    const auto start = comment.find(key + "=\"");
    if (start == std::string::npos) return otherwise;
    const std::string_view rest = comment.substr(start + key.size() + 2);
    return std::string(rest.substr(0, rest.find('"')));
  }
};

std::vector<Line> parse_lines(const std::string& path, std::string_view text) {
  std::vector<Line> lines;
  int number = 0;
  for (std::string_view rest : split_lines(text)) {
    Line line{fmt::format("{}: line {}", path, ++number), {}, {}, {}};
    const auto hash = std::min(rest.find_first_of("#!"), rest.size());
    line.comment = rest.substr(hash);
    rest = trimmed(rest.substr(0, hash), separators);
    if (rest.empty()) continue;
    std::size_t end = rest[0] == '\'' ? rest.find('\'', 1) : rest.find_first_of(separators);
    if (!parse_real(rest.substr(0, end))) {
      line.type = trimmed(rest.substr(0, end), "' ");
      if (line.type.empty()) line.refuse("has an empty type");
      rest.remove_prefix(end == std::string::npos ? rest.size() : end + 1);
    }
    line.words = split(rest, separators);
    const bool is_title = lines.empty() && !line.type.empty();
    if (!is_title) lines.push_back(line);
  }
  return lines;
}

/// A block as the map sees it. The map of a grid with one plane of nodes may index its 3D form.
struct MappedBlock {
  Index size;
  Index axis{0, 1, 2};  ///< The zone's direction for each of the map's.
  int number = 0;       ///< That the entries know it by.
  bool four_faces = false;
};

MappedBlock map_block(const Line& line, const Zone& zone) {
  MappedBlock block;
  for (int a = 0; a < 3; ++a) {
    block.size[a] = a == 2 && line.words.size() == 3 ? 1 : line.number(a + 1, 1, INT32_MAX, "node count");
  }
  const Index& nodes = zone.nodes.hi;
  const auto fits = [&](int a) {
    return block.size[a] == nodes[block.axis[a]] || (block.size[a] == 2 && nodes[block.axis[a]] == 1);
  };
  const auto thick_order_kept = [&] {
    std::vector<int> thick;
    std::ranges::copy_if(block.axis, std::back_inserter(thick), [&](int a) { return nodes[a] > 1; });
    return std::ranges::is_sorted(thick);
  };
  do {
    if (fits(0) && fits(1) && fits(2) && thick_order_kept()) return block;
  } while (std::ranges::next_permutation(block.axis).found);
  line.refuse(fmt::format("gives {} nodes, but the grid's block has {}", fmt::join(block.size, "x"),
                          fmt::join(nodes, "x")));
}

struct Side {
  int block = 0;
  NodeRange range;
  Index axes;  ///< The zone's directions: the normal, then those of the two ranges.
};

Side read_side(const Line& line, std::size_t first, const std::vector<MappedBlock>& blocks,
               const FileGrid& file) {
  const int number = line.number(first, 0, INT32_MAX, "block");
  const auto block =
      blocks.size() == 1 ? blocks.begin() : std::ranges::find(blocks, number, &MappedBlock::number);
  if (block == blocks.end())
    line.refuse(fmt::format("names the block {}, which the map does not list", number));
  Side side{int(block - blocks.begin()), {}, {}};
  const Index &size = block->size, &axis = block->axis;
  const int face = line.number(first + 1, 1, 6, "face") - 1,
            normal = block->four_faces ? face / 2 : (face / 2 + 2) % 3;
  for (int n = 0; n < 3; ++n) {
    const int a = block->four_faces ? std::array{normal, 1 - normal, 2}[n] : (normal + n) % 3;
    const int last = file.zones[side.block].nodes.hi[axis[a]] - 1;
    const auto node = [&](std::size_t word) {
      if (block->four_faces && n == 2) return word % 2 == first % 2 ? 0 : last;
      return std::min(n == 0 ? face % 2 * last : line.number(word, 1, size[a], "node") - 1, last);
    };
    side.axes[n] = axis[a];
    side.range.first[axis[a]] = node(first + 2 * n);
    side.range.last[axis[a]] = node(first + 2 * n + 1);
  }
  return side;
}

/// Tools number blocks from 0, or give several the same number. The entries then count them in order.
void settle_numbering(const std::vector<Line>& lines, std::vector<MappedBlock>& blocks) {
  std::set<int> numbers;
  for (const MappedBlock& block : blocks) numbers.insert(block.number);
  const auto entries = std::span(lines).subspan(blocks.size() + 1);
  const bool four_faces = std::ranges::none_of(entries, [](const Line& line) {
    const auto beyond = [&](std::size_t n) {
      return n < line.words.size() && parse_integer(line.words[n]) > 4;
    };
    return beyond(1) || beyond(7);
  });
  for (int b = 0; b < blocks.size(); ++b) {
    if (numbers.size() < blocks.size()) blocks[b].number = b + 1;
    blocks[b].four_faces = four_faces && blocks[b].size[2] == 1;
  }
}

void read_connection(const Line& line, const std::vector<MappedBlock>& blocks, FileGrid& file) {
  const Side here = read_side(line, 0, blocks, file), there = read_side(line, 6, blocks, file);
  const std::string flag = lower_case(line.words.size() > 12 ? trimmed(line.words[12], ".'") : "false");
  const bool swap = flag.starts_with('t') || flag == "1";
  Index turn;
  for (int n = 1; n < 3; ++n) {
    const int a = here.axes[n], b = there.axes[swap ? 3 - n : n];
    const bool alike =
        (here.range.first[a] <= here.range.last[a]) == (there.range.first[b] <= there.range.last[b]);
    turn[a] = alike ? b + 1 : -b - 1;
  }
  file.zones[here.block].connections.push_back(
      {line.remark("name", ""), there.block, here.range, there.range, turn});
}

std::string remark(const char* key, std::string value) {
  std::ranges::replace_if(value, [](char c) { return c == '"' || c == '\n' || c == '\r'; }, '_');
  return fmt::format(" {}=\"{}\"", key, value);
}

/// Formats ranges of the zones, which in 2D become 2 x ni x nj.
struct Formatter {
  const std::vector<Zone>& zones;
  int dim;

  /// The zone's direction for one of the map's.
  int axis(int a) const { return dim == 2 ? (a + 2) % 3 : a; }
  int size(int block, int a) const { return std::max(zones[block].nodes.hi[axis(a)], 2); }
  bool is_thin(int block, int a) const { return zones[block].nodes.hi[axis(a)] == 1; }

  int normal(int block, const NodeRange& range) const {
    int a = 0;
    while (a < 2 && (is_thin(block, a) || range.first[axis(a)] != range.last[axis(a)])) ++a;
    return a;
  }

  std::string side(int block, const NodeRange& range, int across, bool high) const {
    std::string text = fmt::format(" {:5} {}", block + 1, (across + 1) % 3 * 2 + (high ? 2 : 1));
    for (const int a : {(across + 1) % 3, (across + 2) % 3}) {
      text += fmt::format(" {:5} {:5}", range.first[axis(a)] + 1,
                          is_thin(block, a) ? 2 : range.last[axis(a)] + 1);
    }
    return text;
  }

  std::string side(int block, const NodeRange& range) const {
    const int across = normal(block, range);
    return side(block, range, across, range.first[axis(across)] > 0);
  }

  std::string type(int block, const FileBoundary& boundary) const {
    const auto& [name, family, file_type, kind, range, data, kept] = boundary;
    if (!kind) return file_type.empty() ? "unknown" : file_type;
    if (!is_cgns_type(file_type) && kind_of_map_type(file_type) == kind) return file_type;
    if (kind != BoundaryKind::symmetry) return std::string(map_type_of(*kind));
    const Zone& zone = zones[block];
    if (zone.points.empty()) return "symmetry";
    const Point diagonal =
        zone.points[zone.nodes.offset(range.last)] - zone.points[zone.nodes.offset(range.first)];
    for (const int a : {1, 2, 0}) {
      // A 2D grid's y is its 3D form's z.
      if (std::abs(diagonal[a]) > 1e-9 * norm(diagonal) || a >= dim) continue;
      return fmt::format("symmetry_{}", (dim == 2 ? "xz" : "xyz")[a]);
    }
    return "symmetry";
  }

  std::string entries(int b) const {
    std::string text;
    const Zone& zone = zones[b];
    for (int n = 0; n < 6; ++n) {
      if (!is_thin(b, n / 2)) continue;
      text += fmt::format("{:22}{}\n", dim == 2 ? "'symmetry_y'" : "'symmetry'",
                          side(b, {{}, zone.nodes.hi - Index(1, 1, 1)}, n / 2, n % 2 == 1));
    }
    for (const FileBoundary& boundary : zone.boundaries) {
      text += fmt::format("{:22}{}  #{}{}\n", "'" + type(b, boundary) + "'", side(b, boundary.range),
                          remark("name", boundary.name), remark("family", boundary.family));
    }
    for (const auto& [name, donor, range, donor_range, turn, kept] : zone.connections) {
      Index donor_first;
      for (int a = 0; a < 3; ++a) donor_first[a] = std::min(donor_range.first[a], donor_range.last[a]);
      const auto own = std::tuple(b, normal(b, range), range.first);
      if (std::tuple(donor, normal(donor, donor_range), donor_first) < own) continue;
      const int along = axis((normal(b, range) + 1) % 3),
                donor_along = axis((normal(donor, donor_range) + 1) % 3);
      text += fmt::format("{:22}{}{} {}  #{}\n", "'one-to-one'", side(b, range), side(donor, donor_range),
                          std::abs(turn[along]) - 1 != donor_along, remark("name", name));
    }
    return text;
  }
};

}  // namespace

void read_map(const std::string& path, FileGrid& file) {
  const std::string text = plain_punctuation(read_text(path));
  const std::vector<Line> lines = parse_lines(path, text);
  const std::size_t count = file.zones.size();
  if (!lines.empty() && lines[0].number(0, 1, INT32_MAX, "number of blocks") != count) {
    lines[0].refuse(fmt::format("gives {} blocks, but {} has {}", lines[0].words[0], file.source, count));
  }
  if (lines.size() <= count) throw InputError(fmt::format("{}: ends before the sizes of its blocks.", path));
  std::vector<MappedBlock> blocks;
  for (int b = 0; b < count; ++b) {
    const Line& line = lines[b + 1];
    if (!line.type.empty()) line.refuse(fmt::format("should give the size of block {}", b + 1));
    blocks.push_back(map_block(line, file.zones[b]));
    blocks.back().number = line.number(0, 0, INT32_MAX, "block");
    file.zones[b].name = line.remark("name", file.zones[b].name);
  }
  settle_numbering(lines, blocks);
  for (std::size_t n = count + 1; n < lines.size(); ++n) {
    const Line& line = lines[n];
    if (line.type.empty()) line.refuse("does not start with a type, such as 'viscous_solid'");
    std::string type = lower_case(line.type);
    std::erase_if(type, [](char c) { return c == '-' || c == '_' || c == ' '; });
    if (type == "onetoone" || type == "1to1") {
      read_connection(line, blocks, file);
      continue;
    }
    const Side side = read_side(line, 0, blocks, file);
    if (line.words.size() >= 12)
      line.refuse(fmt::format("joins two faces as {}; only 'one-to-one' can", excerpt(line.type)));
    file.zones[side.block].boundaries.push_back({line.remark("name", line.type),
                                                 line.remark("family", line.type), line.type,
                                                 kind_of_map_type(line.type), side.range});
  }
}

std::string format_map(const std::vector<Zone>& zones, int dim) {
  const Formatter formatter{zones, dim};
  std::string text = fmt::format(
      "# Neutral map file, with FUN3D's names for conditions\n#\n# Block IDIM JDIM KDIM\n#\n{}\n\n",
      zones.size());
  for (int b = 0; b < zones.size(); ++b) {
    text += fmt::format("{:5} {:5} {:5} {:5}  #{}\n", b + 1, formatter.size(b, 0), formatter.size(b, 1),
                        formatter.size(b, 2), remark("name", zones[b].name));
  }
  text += "\n#\n# Type B1 F1 S1 E1 S2 E2 B2 F2 S1 E1 S2 E2 Swap\n#\n";
  for (int b = 0; b < zones.size(); ++b) text += formatter.entries(b);
  return text;
}

}  // namespace inlay::io

// Turns a file's zones into right-handed blocks, in 2D where they are flat.
#include <fmt/format.h>

#include <inlay/io/limits.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

#include "file_grid.hpp"
#include "inference/faces.hpp"
#include "inference/periods.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

/// How a flat zone lies: thin along one index direction, and normal to one coordinate.
struct Span {
  int index = 2, coordinate = 2;
  std::vector<double> planes;
};

bool is_flat(const Zone& zone, const Span& span) {
  double size = 0;
  for (const Point& point : zone.points) size = std::max(size, norm(point - zone.points[0]));
  const double thickness = std::abs(span.planes.back() - span.planes.front());
  if (span.planes.size() == 2 && thickness == 0) return false;
  // Single precision, and the noise that grid generators leave, must pass.
  const double tolerance = span.planes.size() == 2 ? 1e-3 * thickness : 1e-6 * size;
  for (const Index at : zone.nodes) {
    Point expected = zone.points[zone.nodes.offset(shifted(at, span.index, -at[span.index]))];
    expected[span.coordinate] = span.planes[at[span.index]];
    if (norm(zone.points[zone.nodes.offset(at)] - expected) > tolerance) return false;
  }
  return true;
}

std::optional<Span> span_of(const Zone& zone, int coordinate) {
  const int planes = std::ranges::min(zone.nodes.hi);
  for (int index = 2; index >= 0 && planes <= 2; --index) {
    if (zone.nodes.hi[index] != planes) continue;
    Span span{index, coordinate, {}};
    for (int n = 0; n < planes; ++n) {
      span.planes.push_back(zone.points[zone.nodes.offset(shifted({}, index, n))][coordinate]);
    }
    if (is_flat(zone, span)) return span;
  }
  return std::nullopt;
}

/// Zones that are stacked along their thin direction make a 3D grid.
bool side_by_side(const Span& a, const Span& b) {
  if (a.planes.size() != b.planes.size()) return false;
  const auto [a_low, a_high] = std::ranges::minmax(a.planes);
  const auto [b_low, b_high] = std::ranges::minmax(b.planes);
  return std::min(a_high, b_high) - std::max(a_low, b_low) >=
             0.5 * std::min(a_high - a_low, b_high - b_low) ||
         a.planes.size() == 1;
}

/// A span for every zone, or none if the grid is 3D.
std::vector<Span> find_spans(const FileGrid& file) {
  for (int coordinate = 2; coordinate >= 0; --coordinate) {
    std::vector<Span> spans;
    for (const Zone& zone : file.zones) {
      const auto span = span_of(zone, coordinate);
      if (!span || (!spans.empty() && !side_by_side(spans[0], *span))) break;
      spans.push_back(*span);
    }
    if (spans.size() == file.zones.size()) return spans;
  }
  for (const Zone& zone : file.zones) {
    if (std::ranges::min(zone.nodes.hi) > 1) continue;
    throw InputError(fmt::format(
        "{}: block \"{}\" is one node thick, but the blocks do not all lie in a plane of constant x, y or z. "
        "A surface grid is not a flow domain.",
        file.source, zone.name));
  }
  return {};
}

void copy_points(const Zone& zone, Grid& grid, int b) {
  const Transform to_file = file_indices(grid, b);
  Block& block = grid.blocks[b];
  for (const Index at : block.nodes) {
    block.point(at) = from_file_frame(grid, zone.points[zone.nodes.offset(to_file.node(at))]);
    if (grid.dim == 2) block.point(at).z = 0;
  }
}

void add_block(Grid& grid, const Zone& zone, const Span* span) {
  check_finite(grid.source, zone, zone.nodes, zone.points);
  BlockForm form{.kept = zone.kept, .units = zone.units, .joints = zone.joints};
  if (span != nullptr) {
    form.axis = {span->index == 0 ? 1 : 0, span->index == 2 ? 1 : 2, span->index};
    form.reversed[2] =
        (span->planes.back() < span->planes.front()) != (grid.form.span.back() < grid.form.span.front());
  }
  const Index& n = zone.nodes.hi;
  if (zone.points.empty()) {
    form.reversed[0] = zone.left_handed;
    Block& block = grid.blocks.emplace_back();
    block.name = zone.name;
    block.cells.hi = n - Index(1, 1, 1);
    block.form = form;
    return;
  }
  Block& block = grid.blocks.emplace_back(
      zone.name, Index(n[form.axis[0]] - 1, n[form.axis[1]] - 1, n[form.axis[2]] - 1), grid.dim);
  block.form = form;
  const int b = int(grid.blocks.size()) - 1;
  copy_points(zone, grid, b);
  if (handedness(block, grid.dim, block.cells) >= 0) return;
  block.form.reversed[0] = true;
  copy_points(zone, grid, b);
}

/// Where a range of the file's nodes lies on a block.
struct Location {
  enum { side, span_side, edge } what = side;
  Face face;
  Box cells;
};

Location locate(const Grid& grid, int b, const Zone& zone, const NodeRange& range, const std::string& what) {
  const auto refuse = [&](const std::string& cause) {
    const auto& [from, to] = range;
    return InputError(fmt::format("{}: {} covers i={}..{} j={}..{} k={}..{}, which {}.",
                                  describe_block(grid, b), what, from[0] + 1L, to[0] + 1L, from[1] + 1L,
                                  to[1] + 1L, from[2] + 1L, to[2] + 1L, cause));
  };
  if (!zone.nodes.contains(range.first) || !zone.nodes.contains(range.last)) {
    const Index& n = zone.nodes.hi;
    throw refuse(fmt::format("is outside its {}x{}x{} nodes", n[0], n[1], n[2]));
  }
  const Transform from_file = file_indices(grid, b).inverse();
  const Index first = from_file.node(range.first), last = from_file.node(range.last);
  const Box& all = grid.blocks[b].cells;
  Box cells = all;
  std::vector<int> flat;
  for (int a = 0; a < 3; ++a) {
    if (a == grid.dim && span_planes(grid) == 1) continue;
    if (first[a] == last[a]) flat.push_back(a);
    cells.lo[a] = std::min(first[a], last[a]);
    cells.hi[a] = std::max(first[a], last[a]);
  }
  if (flat.empty() && grid.dim == 2 && span_planes(grid) == 1) return {Location::span_side, {2, false}, {}};
  if (flat.size() > 1) return {Location::edge, {}, {}};
  if (flat.empty() || (first[flat[0]] != 0 && first[flat[0]] != all.hi[flat[0]])) {
    throw refuse("is not on a face of the block");
  }
  const Face face{flat[0], first[flat[0]] != 0};
  if (face.axis == grid.dim) return {Location::span_side, face, {}};
  (face.high ? cells.lo : cells.hi)[face.axis] -= face.sign();
  return {Location::side, face, cells};
}

void add_boundaries(Grid& grid, int b, const Zone& zone, const Notify& note) {
  Block& block = grid.blocks[b];
  for (const auto& [name, family, type, kind, range, file_data, kept] : zone.boundaries) {
    const Location at = locate(grid, b, zone, range, fmt::format("condition \"{}\"", name));
    if (at.what == Location::edge) {
      note(fmt::format("{}: condition \"{}\" covers no cell face, and is left out.", describe_block(grid, b),
                       name));
    } else if (at.what == Location::span_side) {
      block.form.span_sides[int(at.face.high)] = {name, family, type};
      if (!kind || !is_wall(*kind)) continue;
      note(fmt::format("{}: the wall \"{}\" bounds the span, and has no effect in 2D.",
                       describe_block(grid, b), name));
    } else {
      BoundaryData data = file_data;
      if (data.direction) data.direction = from_file_frame(grid, *data.direction);
      (kind ? block.boundaries : block.unknown)
          .push_back({at.face, at.cells, kind.value_or(BoundaryKind::wall), name, family, type, data, kept});
    }
  }
}

/// Files often get a transform's signs wrong, so the nodes decide. The file decides where they do not meet.
std::optional<Transform> choose_transform(const Grid& grid, const Skin& skin, int b,
                                          const FileConnection& given, const Location& here,
                                          const Location& there) {
  const Transform from_file = file_indices(grid, b).inverse(), to_donor = file_indices(grid, given.donor);
  std::optional<Transform> best;
  std::pair<double, int> least;
  for (const Transform& candidate :
       transforms_between(grid.dim, here.face, here.cells, there.face, there.cells)) {
    Connection trial{here.face, here.cells, given.donor, candidate, {}, given.kept};
    trial.period = stated_period(grid, skin, b, trial);
    double gap = 0;
    for (const Index& cell : {here.cells.lo, here.cells.hi - Index(1, 1, 1)}) {
      gap = std::max(gap, gap_at(grid, skin, {b, cell}, trial) /
                              shortest_edge(skin.side(grid, b, here.face), grid.dim, cell, here.face));
    }
    const Transform across = from_file.then(candidate).then(to_donor);
    int disagreements = across.node(given.range.first) == given.donor_range.first ? 0 : 1;
    for (int a = 0; a < 3; ++a) disagreements += given.turn[a] != across.sign[a] * (across.axis[a] + 1);
    const std::pair score{gap < 1e-6 ? 0.0 : gap < 0.5 ? gap : 0.5, disagreements};
    if (!best || score < least) best = candidate, least = score;
  }
  return best;
}

void add_connections(Grid& grid, const Skin& skin, int b, const FileGrid& file) {
  for (const FileConnection& given : file.zones[b].connections) {
    const std::string what = fmt::format("connection \"{}\"", given.name);
    const Location here = locate(grid, b, file.zones[b], given.range, what);
    const Location there = locate(grid, given.donor, file.zones[given.donor], given.donor_range, what);
    if (here.what != Location::side && there.what != Location::side) continue;
    const auto transform =
        here.what == there.what ? choose_transform(grid, skin, b, given, here, there) : std::nullopt;
    if (!transform) {
      throw InputError(fmt::format("{}: {} joins ranges of different sizes.", describe_block(grid, b), what));
    }
    const auto repeats = [&](const Connection& other) {
      return other.face == here.face && other.cells == here.cells && other.donor == given.donor &&
             other.transform == *transform;
    };
    auto& connections = grid.blocks[b].connections;
    if (std::ranges::any_of(connections, repeats)) continue;
    connections.push_back({here.face, here.cells, given.donor, *transform, given.name, given.kept});
    connections.back().period = stated_period(grid, skin, b, connections.back());
  }
}

/// Lists every connection on both sides, and lets it win over a condition on the same cells.
void settle_connections(Grid& grid, const Notify& note) {
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const Connection& connection : std::vector(grid.blocks[b].connections))
      add_mirror(grid, b, connection);
  }
  for (int b = 0; b < grid.blocks.size(); ++b) {
    Block& block = grid.blocks[b];
    for (const Connection& connection : block.connections) {
      cut_out(block.unknown, connection.face, connection.cells);
      if (!cut_out(block.boundaries, connection.face, connection.cells)) continue;
      note(fmt::format("{}: {} has both a condition and a connection; the connection is used.",
                       describe_block(grid, b), describe_face(grid, b, connection.face, connection.cells)));
    }
  }
}

bool spans_whole_parents(const Grid& grid, const Patch& patch, int axis) {
  const bool may_lag = axis < grid.dim && grid.coupling == Coupling::conservative;
  const auto in_range = [&](int lag) { return lag >= 0 && lag <= patch.level; };
  if (!std::ranges::all_of(patch.lag, in_range) || patch.halved_axes(grid.dim) == 0) return false;
  if (patch.lag[axis] > 0 && !may_lag) return false;
  const int parent = axis < grid.dim ? 1 << std::max(patch.lag[axis], 1) : 1;
  return patch.box.lo[axis] % parent == 0 && patch.box.hi[axis] % parent == 0;
}

void add_patches(Grid& grid, const FileGrid& file) {
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const auto& patch = file.zones[b].patch;
    const int before = b > 0 ? grid.place(b - 1).level : 0;
    bool fits = patch ? patch->root >= 0 && patch->root < b && !file.zones[patch->root].patch &&
                            patch->level >= std::max(before, 1) && patch->level <= max_patch_level
                      : before == 0;
    for (int a = 0; a < 3 && fits && patch; ++a) {
      const Block& root = grid.blocks[patch->root];
      const std::int64_t end = std::int64_t{root.cells.hi[a]} << (a < grid.dim ? patch->level : 0);
      fits = end <= INT32_MAX && patch->box.lo[a] >= 0 && patch->box.hi[a] >= 0 && patch->box.hi[a] <= end &&
             spans_whole_parents(grid, *patch, a) && patch->cells().extent(a) == grid.blocks[b].cells.hi[a] &&
             root.form.axis[a] == grid.blocks[b].form.axis[a] &&
             root.form.reversed[a] == grid.blocks[b].form.reversed[a];
    }
    if (!fits) {
      throw InputError(fmt::format("{}: its stored place among the patches does not fit the grid.",
                                   describe_block(grid, b)));
    }
    grid.blocks[b].patch = patch;
  }
}

}  // namespace

std::int64_t handedness(const Block& block, int dim, const Box& cells) {
  std::int64_t balance = 0;
  for (const Index cell : cells) balance += cell_volume(block, dim, cell) < 0 ? -1 : 1;
  return balance;
}

Grid from_file_grid(FileGrid file, const Skin& skin, const Notify& note) {
  Grid grid{.coupling = file.coupling, .source = file.source};
  const std::vector<Span> spans = find_spans(file);
  if (!spans.empty()) {
    grid.dim = 2;
    grid.form = {file.dim, spans[0].coordinate, spans[0].planes};
  }
  grid.form.facts = std::move(file.facts);
  for (int b = 0; b < file.zones.size(); ++b) {
    add_block(grid, file.zones[b], spans.empty() ? nullptr : &spans[b]);
    file.zones[b].points = std::vector<Point>();
  }
  add_patches(grid, file);
  for (int b = 0; b < file.zones.size(); ++b) {
    add_boundaries(grid, b, file.zones[b], note);
    add_connections(grid, skin, b, file);
  }
  settle_connections(grid, note);
  return grid;
}

}  // namespace inlay::io

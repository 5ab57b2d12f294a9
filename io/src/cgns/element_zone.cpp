#include "cgns/element_zone.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <set>
#include <unordered_map>

#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/support/sets.hpp>

#include "inference/boundary_types.hpp"

namespace inlay::io {
namespace {

using mesh::Point;
using mesh::Shape;

/// The distinct nodes, falling: the same from either side of a face.
FaceNodes key_of(FaceNodes face) {
  std::ranges::sort(face, std::greater());
  std::ranges::fill(std::ranges::unique(face), -1);
  return face;
}

int size_of(const FaceNodes& face) { return int(std::ranges::find(face, -1) - face.begin()); }

std::set<FaceNodes> keys_of(const std::vector<FaceNodes>& faces) {
  std::set<FaceNodes> keys;
  for (const FaceNodes& face : faces) keys.insert(key_of(face));
  return keys;
}

template <class Numbering>
void renumber(ElementZone& zone, Numbering number) {
  for (mesh::Elements& cells : zone.grid.cells)
    std::ranges::transform(cells.nodes, cells.nodes.begin(), number);
  for (auto* list : {&zone.conditions, &zone.sections}) {
    for (NamedFaces& named : *list) {
      for (FaceNodes& face : named.faces)
        std::transform(face.begin(), face.begin() + size_of(face), face.begin(), number);
    }
  }
}

void append(ElementZone& whole, ElementZone part) {
  renumber(part, [first = int(whole.grid.points.size())](int node) { return first + node; });
  std::ranges::copy(part.grid.points, std::back_inserter(whole.grid.points));
  for (const mesh::Elements& cells : part.grid.cells)
    std::ranges::copy(cells.nodes, std::back_inserter(nodes_of_shape(whole.grid, cells.shape)));
  std::ranges::move(part.conditions, std::back_inserter(whole.conditions));
  std::ranges::move(part.sections, std::back_inserter(whole.sections));
  std::ranges::copy(part.joined, std::back_inserter(whole.joined));
}

/// For each node of an open face that is no wall, a thousandth of its shortest edge there. The two sides of
/// a thin wall coincide, but must stay apart.
std::map<int, double> weld_tolerances(const ElementZone& zone) {
  std::set<FaceNodes> walls;
  for (const NamedFaces& named : zone.conditions) {
    if (named.kind && is_wall(*named.kind)) walls.merge(keys_of(named.faces));
  }
  std::map<int, double> tolerances;
  for (const FaceNodes& face : open_faces(zone.grid)) {
    if (walls.contains(key_of(face))) continue;
    for (int n = 0, size = size_of(face); n < size; ++n) {
      const int a = face[n], b = face[(n + 1) % size];
      const double tolerance = 1e-3 * norm(zone.grid.points[a] - zone.grid.points[b]);
      if (tolerance == 0) continue;
      for (const int node : {a, b}) {
        double& least = tolerances.try_emplace(node, tolerance).first->second;
        least = std::min(least, tolerance);
      }
    }
  }
  return tolerances;
}

/// Makes one node of those that coincide where zones abut. Files list such joins in many ways, by nodes or by
/// faces, and the coordinates serve for all.
void weld(ElementZone& zone) {
  std::vector<Point>& points = zone.grid.points;
  const std::map<int, double> tolerances = weld_tolerances(zone);
  // Few nodes of a real grid are level along a skew direction.
  const Point direction = normalized(Point{0.53, 0.67, 0.41});
  std::multimap<double, int> along;
  for (const auto& entry : tolerances) along.emplace(dot(points[entry.first], direction), entry.first);
  mesh::Sets same(points.size());
  for (auto one = along.begin(); one != along.end(); ++one) {
    const double tolerance = tolerances.at(one->second);
    for (auto other = std::next(one); other != along.end() && other->first <= one->first + tolerance;
         ++other) {
      const double distance = norm(points[one->second] - points[other->second]);
      if (distance <= std::min(tolerance, tolerances.at(other->second)))
        same.join(one->second, other->second);
    }
  }
  std::vector<int> numbers(points.size());
  int kept = 0;
  for (int n = 0; n < numbers.size(); ++n) {
    numbers[n] = same.find(n) < n ? numbers[same.find(n)] : kept++;
    if (same.find(n) == n) points[numbers[n]] = points[n];
  }
  points.resize(kept);
  renumber(zone, [&](int node) { return numbers[node]; });
}

/// Lets the user's conditions override the kind, or else takes it from a name. The name that tells the kind
/// becomes the first.
void settle_kind(NamedFaces& named, const ReadOptions& options) {
  auto telling = named.names.end();
  if (!named.kind && options.infer) {
    telling = std::ranges::find_if(named.names,
                                   [](const auto& name) { return kind_of_map_type(name).has_value(); });
    if (telling != named.names.end()) named.kind = kind_of_map_type(*telling);
  }
  for (const Condition& condition : options.conditions) {
    const auto found = std::ranges::find(named.names, lower_case(condition.name), lower_case);
    if (found == named.names.end()) continue;
    if (!named.kind) telling = found;
    named.kind = condition.kind;
  }
  if (telling != named.names.end()) std::iter_swap(named.names.begin(), telling);
}

void add_boundary(const NamedFaces& named, UnstructuredFile& file) {
  if (named.faces.empty()) return;
  for (const std::string& name : named.names) file.names.push_back(lower_case(name));
  mesh::Unstructured& grid = file.grids.back();
  const std::string& name = named.names[0];
  if (!named.kind) {
    const int number = int(file.grids.size()) - 1;
    auto same =
        std::ranges::find_if(file.unknown, [&](const auto& u) { return u.grid == number && u.name == name; });
    if (same == file.unknown.end())
      same = file.unknown.insert(same, {number, name, 0, grid.points[named.faces[0][0]]});
    same->count += int(named.faces.size());
    return;
  }
  for (const FaceNodes& face : named.faces) {
    const auto shape = Shape(size_of(face) - 2);
    auto same = std::ranges::find_if(grid.boundaries, [&](const auto& other) {
      return other.elements.shape == shape && other.kind == named.kind && other.family == name;
    });
    if (same == grid.boundaries.end()) same = grid.boundaries.insert(same, {*named.kind, name, {shape}});
    std::copy_n(face.begin(), size_of(face), std::back_inserter(same->elements.nodes));
  }
}

/// Every open face gets a name: from a condition, from its section, or else "unlisted".
void add_grid(ElementZone zone, const ReadOptions& options, UnstructuredFile& file) {
  zone.sections.push_back({{"unlisted"}, {}, open_faces(zone.grid)});
  const std::set<FaceNodes> open = keys_of(zone.sections.back().faces);
  std::set<FaceNodes> left = open;
  file.grids.push_back(std::move(zone.grid));
  // Faces may be in several groups, of which only one need be a condition.
  std::ranges::stable_partition(zone.conditions,
                                [](const NamedFaces& named) { return named.kind.has_value(); });
  const auto claim = [&](NamedFaces& named, bool shares) {
    std::erase_if(named.faces, [&](const FaceNodes& face) {
      return left.erase(key_of(face)) == 0 &&
             !(shares && (is_wall(*named.kind) || open.contains(key_of(face))));
    });
    add_boundary(named, file);
  };
  for (NamedFaces& named : zone.conditions) claim(named, named.kind.has_value());
  for (NamedFaces& named : zone.sections) {
    settle_kind(named, options);
    claim(named, false);
  }
}

}  // namespace

std::vector<int>& nodes_of_shape(mesh::Unstructured& grid, Shape shape) {
  const auto found = std::ranges::find(grid.cells, shape, &mesh::Elements::shape);
  return found != grid.cells.end() ? found->nodes : grid.cells.emplace_back(mesh::Elements{shape}).nodes;
}

std::vector<FaceNodes> open_faces(const mesh::Unstructured& grid) {
  const auto hash = [](const FaceNodes& key) {
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(key.data()), sizeof(key)});
  };
  std::unordered_map<FaceNodes, FaceNodes, decltype(hash)> unpaired;
  for (const mesh::Elements& cells : grid.cells) {
    const mesh::ShapeFacts& known = facts(cells.shape);
    for (std::size_t first = 0; first < cells.nodes.size(); first += known.nodes) {
      for (int f = 0; f < known.face_count; ++f) {
        FaceNodes face = known.faces[f];
        for (int& node : face) node = node < 0 ? node : cells.nodes[first + node];
        const FaceNodes key = key_of(face);
        if (size_of(key) >= grid.dim && unpaired.erase(key) == 0) unpaired.emplace(key, face);
      }
    }
  }
  std::vector<FaceNodes> faces;
  faces.reserve(unpaired.size());
  for (const auto& [key, face] : unpaired) faces.push_back(face);
  std::ranges::sort(faces);
  return faces;
}

void add_grids(std::vector<ElementZone> zones, const ReadOptions& options, UnstructuredFile& file) {
  mesh::Sets sets(zones.size());
  for (int z = 0; z < zones.size(); ++z) {
    for (const int other : zones[z].joined) sets.join(z, other);
    for (NamedFaces& named : zones[z].conditions) settle_kind(named, options);
  }
  for (int z = 0; z < zones.size(); ++z) {
    if (sets.find(z) != z) append(zones[sets.find(z)], std::move(zones[z]));
  }
  for (int z = 0; z < zones.size(); ++z) {
    if (sets.find(z) != z) continue;
    if (!zones[z].joined.empty()) weld(zones[z]);
    add_grid(std::move(zones[z]), options, file);
  }
}

std::vector<std::string> find_faults(const UnstructuredFile& file) {
  std::vector<std::string> faults;
  faults.reserve(file.unknown.size());
  for (const auto& [grid, name, count, at] : file.unknown) {
    faults.push_back(
        fmt::format("zone \"{}\": the boundary \"{}\", of {} face{}, one at ({:.4g}, {:.4g}, {:.4g}), is of "
                    "no known kind.",
                    file.grids[grid].name, name, count, count == 1 ? "" : "s", at.x, at.y, at.z));
  }
  return faults;
}

void check_boundaries(const UnstructuredFile& file) {
  if (file.unknown.empty()) return;
  throw InputError(fmt::format("{}: {}\nGive each a kind, as with --boundary \"{}=wall\".", file.path,
                               fmt::join(find_faults(file), "\n"), file.unknown[0].name));
}

}  // namespace inlay::io

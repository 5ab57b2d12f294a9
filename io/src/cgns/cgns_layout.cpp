#include "cgns/cgns_layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include <inlay/io/cgns_file.hpp>
#include <inlay/io/limits.hpp>

#include "inference/boundary_types.hpp"

namespace inlay::io {

using mesh::Box;

CgnsNode required(const CgnsNode& parent, const char* name) {
  const auto node = parent.child(name);
  if (!node) parent.refuse(fmt::format("has no {}", name));
  return *node;
}

std::string last_name(const std::string& path) { return path.substr(path.rfind('/') + 1); }

CgnsNode grid_base(const CgnsNode& root) {
  std::optional<CgnsNode> best;
  for (const CgnsNode& base : root.labelled("CGNSBase_t")) {
    for (const CgnsNode& node : base.children()) {
      if (!node.broken_link().empty()) base.child(node.name());
    }
    if (base.labelled("Zone_t").empty() || base.integers().empty()) continue;
    if (!best || base.integers()[0] > best->integers()[0]) best = base;
  }
  if (!best) root.refuse("holds no CGNS base with zones");
  if (const auto own = best->child("Inlay")) {
    const int format = required(*own, "Format").integers(1)[0];
    if (format > cgns_format) {
      own->refuse(
          fmt::format("has format {}, and this Inlay reads up to {}; use a newer one", format, cgns_format));
    }
  }
  return *best;
}

std::vector<CgnsNode> grid_bases(const CgnsNode& root) {
  const int dim = grid_base(root).integers()[0];
  std::vector<CgnsNode> bases = root.labelled("CGNSBase_t");
  std::erase_if(bases, [&](const CgnsNode& base) {
    return base.labelled("Zone_t").empty() || base.integers().empty() || base.integers()[0] != dim;
  });
  return bases;
}

std::vector<CgnsNode> zones_of(const CgnsNode& base) {
  const std::vector<CgnsNode> zones = base.labelled("Zone_t");
  if (zones.size() > max_blocks) base.refuse(fmt::format("has more than the limit of {} zones", max_blocks));
  // Tools that copy a file may sort its zones, and patches know their roots by number.
  std::multimap<int, CgnsNode> numbered;
  for (const CgnsNode& zone : zones) {
    const auto own = zone.child("Inlay");
    numbered.emplace(own ? required(*own, "Number").integers(1)[0] : max_blocks, zone);
  }
  std::vector<CgnsNode> ordered;
  for (const auto& [number, zone] : numbered) ordered.push_back(zone);
  return ordered;
}

Box array_box(const CgnsNode& parent, const CgnsNode& array, const Box& core, int dim) {
  Box box = core;
  for (const CgnsNode& node : parent.labelled("Rind_t")) {
    const auto layers = node.integers(2 * dim);
    if (std::ranges::min(layers) < 0 || std::ranges::max(layers) > 1000)
      node.refuse("is not a number of layers");
    for (int a = 0; a < dim; ++a) {
      box.lo[a] = -layers[2 * a];
      box.hi[a] = core.hi[a] + layers[2 * a + 1];
    }
  }
  std::vector<int> expected, shape = array.shape();
  for (int a = 0; a < dim; ++a) expected.push_back(box.extent(a));
  if (!shape.empty() && shape.size() < dim) shape.resize(dim, 1);
  if (shape == expected) return box;
  array.refuse(fmt::format("holds {} values, where the zone promises {}",
                           shape.empty() ? "no" : fmt::format("{}", fmt::join(shape, "x")),
                           fmt::join(expected, "x")));
}

void note_other_bases(const CgnsNode& root, const CgnsNode& base, const Notify& note) {
  if (note && root.labelled("CGNSBase_t").size() > 1)
    note(fmt::format("{}has several bases; only \"{}\" is read.", root.place(), base.name()));
}

bool is_unstructured_zone(const CgnsNode& zone) { return zone.text_of("ZoneType_t") == "Unstructured"; }

CgnsNode coordinates_of(const CgnsNode& zone) {
  const auto all = zone.labelled("GridCoordinates_t");
  return all.size() == 1 ? all[0] : required(zone, "GridCoordinates");
}

BoundaryType boundary_type(const CgnsNode& node, const CgnsNode& owner) {
  std::string name = node.text();
  if (name.starts_with("BCType")) name.erase(0, std::string_view("BCType").size());
  const bool overset = name == "BCOverset" || node.child("BCOverset") || owner.child("BCOverset");
  return {name, overset ? mesh::BoundaryKind::overset : kind_of_cgns_type(name)};
}

}  // namespace inlay::io

#include "inference/periods.hpp"

#include <fmt/format.h>

#include <numbers>

#include <inlay/io/file_form.hpp>
#include <inlay/io/file_rotation.hpp>
#include <inlay/mesh/periodic.hpp>

#include "inference/faces.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

constexpr double full_turn = 2 * std::numbers::pi;
constexpr double rounding = 1e-5;  // Of a number in single precision, or written with six digits.

const FileNode* periodic_node(const FileNodes& properties) {
  for (const FileNode& property : properties) {
    const auto found = std::ranges::find(property.children, "Periodic_t", &FileNode::label);
    if (found != property.children.end()) return &*found;
  }
  return nullptr;
}

/// An angle that all but divides a full turn is taken to.
Point sharpened(const Point& rotation) {
  const double sectors = full_turn / norm(rotation), whole = std::round(sectors);
  return std::abs(sectors - whole) < rounding * sectors ? sectors / whole * rotation : rotation;
}

}  // namespace

bool is_periodic(const FileNodes& properties) { return periodic_node(properties) != nullptr; }

std::optional<Period> stated_period(const Grid& grid, const Skin& skin, int block,
                                    const Connection& connection) {
  const FileNode* node = periodic_node(connection.kept);
  if (node == nullptr) return std::nullopt;
  const Point centre = stated_vector(grid, *node, "RotationCenter"),
              angle = stated_axis(grid, *node, "RotationAngle");
  const bool shifts = stated_vector(grid, *node, "Translation") != Point{};
  if (angle == Point{} && !shifts) return std::nullopt;

  const Face face = connection.face;
  const Index first = shifted(connection.cells.lo, face.axis, int(face.high));
  const Point& from = skin.side(grid, block, face).point(first);
  const Point& to = skin.side(grid, connection.donor, connection.transform.face({face.axis, !face.high}))
                        .point(connection.transform.node(first));
  Connection trial{face, connection.cells, connection.donor, connection.transform};
  std::optional<Period> best;
  double least = HUGE_VAL;
  for (const double unit : {1.0, -1.0, full_turn / 360, -full_turn / 360}) {
    Period period{centre, sharpened(unit * angle)};
    const Point axis = normalized(angle), miss = to - period(from);
    if (shifts) period.shift = angle == Point{} ? miss : dot(miss, axis) * axis;
    trial.period = period;
    const double gap = std::max(gap_at(grid, skin, {block, connection.cells.lo}, trial),
                                gap_at(grid, skin, {block, connection.cells.hi - Index(1, 1, 1)}, trial));
    if (!best || gap < least / 2) best = period, least = gap;
  }
  return best;
}

FileNodes properties_of(const Grid& grid, const Connection& connection) {
  if (!connection.kept.empty() || !connection.period) return connection.kept;
  const auto& [centre, rotation, shift] = *connection.period;
  const auto array = [&](const char* name, const Point& vector) {
    const Point p = to_file_frame(grid, vector);
    if (grid.form.file_dim == 3) return FileNode{name, "DataArray_t", "R4", {3}, {}, {p.x, p.y, p.z}};
    return FileNode{name, "DataArray_t", "R4", {2}, {}, {p.x, p.y}};
  };
  FileNode periodic{"Periodic", "Periodic_t"},
      property{"GridConnectivityProperty", "GridConnectivityProperty_t"};
  periodic.children = {array("RotationCenter", centre),
                       array("RotationAngle", grid.form.file_dim == 3 ? rotation : Point{rotation.z}),
                       array("Translation", shift)};
  property.children = {periodic};
  return {property};
}

std::optional<std::string> period_fault(const Grid& grid, const Period& period) {
  const auto sector = sector_of(grid);
  if (!sector) return std::nullopt;
  const Point axis = normalized(sector->rotation);
  const auto is_axial = [&](const Point& vector) {
    return norm(cross(vector, axis)) <= rounding * norm(vector);
  };
  if (!is_axial(period.shift))
    return "is shifted across the axis that another periodic connection turns about";
  const bool same_angle = std::abs(norm(period.rotation) / norm(sector->rotation) - 1) < rounding;
  if (period.rotation == Point{} ||
      (same_angle && is_axial(period.rotation) && is_axial(period.centre - sector->centre)))
    return std::nullopt;
  return fmt::format(
      "turns about another axis, or by another angle, than the first periodic connection's {:.6g} degrees",
      360 * norm(sector->rotation) / full_turn);
}

}  // namespace inlay::io

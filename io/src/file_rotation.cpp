#include <inlay/io/file_rotation.hpp>

#include <fmt/format.h>

#include <inlay/io/file_form.hpp>
#include <inlay/mesh/error.hpp>

#include "cgns/cgns_units.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

const FileNode* frame_among(const FileNodes& nodes) {
  const auto found = std::ranges::find(nodes, "RotatingCoordinates_t", &FileNode::label);
  return found == nodes.end() ? nullptr : &*found;
}

std::vector<double> numbers_of(const FileNode& parent, const std::string& name) {
  const auto array = std::ranges::find(parent.children, name, &FileNode::name);
  return array == parent.children.end() ? std::vector<double>() : array->numbers;
}

FileRotation rotation_of(const Grid& grid, const Block& block) {
  const FileNode* frame = frame_among(block.form.kept);
  if (frame == nullptr) frame = frame_among(grid.form.facts.kept);
  if (frame == nullptr) return {};
  const Units zone = Units().within(grid.form.facts.kept).within(block.form.kept);
  const Point rate = zone.within(frame->children).radians() * zone.within(block.form.units).metres() *
                     stated_axis(grid, *frame, "RotationRateVector");
  const FileRotation rotation{stated_vector(grid, *frame, "RotationCenter"), rate};
  if (!std::isfinite(norm(rotation.centre) + norm(rate)))
    throw InputError(fmt::format("{}: zone \"{}\": its rotating frame has a number that is not finite.",
                                 grid.source, block.name));
  return rotation;
}

}  // namespace

Point stated_vector(const Grid& grid, const FileNode& parent, const std::string& name) {
  std::vector<double> numbers = numbers_of(parent, name);
  numbers.resize(3);
  return from_file_frame(grid, {numbers[0], numbers[1], numbers[2]});
}

Point stated_axis(const Grid& grid, const FileNode& parent, const std::string& name) {
  const std::vector<double> numbers = numbers_of(parent, name);
  return numbers.size() == 2 ? Point{0, 0, numbers[0] + numbers[1]} : stated_vector(grid, parent, name);
}

bool states_frame(const Grid& grid) {
  return frame_among(grid.form.facts.kept) != nullptr ||
         std::ranges::any_of(grid.blocks,
                             [](const Block& block) { return frame_among(block.form.kept) != nullptr; });
}

std::optional<FileRotation> stated_rotation(const Grid& grid) {
  const FileRotation first = rotation_of(grid, grid.blocks[0]);
  for (int b = 1; b < grid.root_count(); ++b) {
    const auto [centre, rate] = rotation_of(grid, grid.blocks[b]);
    const Point apart = centre - first.centre;
    constexpr double rounding = 1e-6;
    if (norm(rate - first.rate) <= rounding * norm(rate) &&
        norm(cross(apart, rate)) <= rounding * norm(apart) * norm(rate))
      continue;
    throw InputError(
        fmt::format("{}: the zones \"{}\" and \"{}\" are not in the same rotating frame, and a grid has only "
                    "one. To turn them all alike, give --tip-mach.",
                    grid.source, grid.blocks[0].name, grid.blocks[b].name));
  }
  return first.rate == Point{} ? std::nullopt : std::optional(first);
}

}  // namespace inlay::io

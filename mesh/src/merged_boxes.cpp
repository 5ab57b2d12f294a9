#include <inlay/mesh/support/merged_boxes.hpp>

namespace inlay::mesh {
namespace {

void merge_along(std::vector<Box>& boxes, int axis) {
  const int u = (axis + 1) % 3, v = (axis + 2) % 3;
  const auto section = [&](const Box& box) { return std::array{box.lo[u], box.hi[u], box.lo[v], box.hi[v]}; };
  std::ranges::sort(boxes, {}, [&](const Box& box) { return std::pair(section(box), box.lo[axis]); });
  std::vector<Box> joined;
  for (const Box& box : boxes) {
    if (!joined.empty() && joined.back().hi[axis] == box.lo[axis] && section(joined.back()) == section(box)) {
      joined.back().hi[axis] = box.hi[axis];
    } else {
      joined.push_back(box);
    }
  }
  boxes = std::move(joined);
}

}  // namespace

std::vector<Box> merged(std::vector<Box> boxes, int dim, int first_axis) {
  for (std::size_t before = 0; before != boxes.size();) {
    before = boxes.size();
    for (int axis = 0; axis < dim; ++axis) merge_along(boxes, (first_axis + axis) % dim);
  }
  return boxes;
}

}  // namespace inlay::mesh

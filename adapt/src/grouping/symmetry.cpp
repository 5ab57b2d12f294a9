#include <inlay/adapt/symmetry.hpp>

#include <limits>

#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/fetch.hpp>

namespace inlay::adapt {
namespace {

using mesh::Block;
using mesh::Index;
using mesh::Point;
using mesh::Transform;

// Nodes match if they are this close, relative to the diagonal of a cell beside them.
constexpr double tolerance = 1e-3;

struct Plane {
  int axis = 0;
  double position = 0;

  Point reflected(Point point) const {
    point[axis] = 2 * position - point[axis];
    return point;
  }
};

Plane middle_plane(const mesh::Territory& holders, const mesh::Grid& grid, int axis) {
  double lowest = std::numeric_limits<double>::max(), highest = -lowest;
  for (int r = 0, roots = grid.root_count(); r < roots; ++r) {
    for (const Point& point : grid.blocks[r].points) {
      lowest = std::min(lowest, point[axis]);
      highest = std::max(highest, point[axis]);
    }
  }
  lowest = holders.comm().min(lowest);
  highest = holders.comm().max(highest);
  // A plane that is all but at zero is taken to be: the far field's round-off would swamp the smallest cells.
  const double middle = 0.5 * (lowest + highest);
  return {axis, std::abs(middle) < 1e-6 * (highest - lowest) ? 0 : middle};
}

/// Whether the nodes of some `cells` of a root, of which each rank gives its own, have their images in
/// another.
bool have_images(const mesh::Territory& holders, const mesh::Grid& grid, int root, const mesh::Box& cells,
                 const MirrorImage& image, const Plane& plane) {
  const std::vector<mesh::BlockBox> wanted{
      {root, cells}, {image.root, cells.empty() ? cells : image.transform.cells(cells)}};
  const std::vector<Block> both = fetch_nodes(holders, grid, wanted);
  bool differs = false;
  for (const Index cell : cells) {
    const Point diagonal = both[0].point(cell + mesh::corner(mesh::all_axes(grid.dim))) - both[0].point(cell);
    for (const Index node : nodes_of(single(cell), grid.dim)) {
      const Point miss = plane.reflected(both[0].point(node)) - both[1].point(image.transform.node(node));
      differs |= dot(miss, miss) > tolerance * tolerance * dot(diagonal, diagonal);
    }
  }
  return !holders.comm().any(differs);
}

bool is_image(const mesh::Territory& holders, const mesh::Grid& grid, int root, const MirrorImage& image,
              const Plane& plane) {
  // One cell rules out nearly every wrong image.
  return image.transform.cells(grid.blocks[root].cells) == grid.blocks[image.root].cells &&
         have_images(holders, grid, root, single(Index()), image, plane) &&
         have_images(holders, grid, root, holders.window()[root], image, plane);
}

// Every way to lay a block's index space on another's. On itself, only the reversal of one axis counts.
std::vector<Transform> orientations(const Block& block, int dim, bool on_itself) {
  std::vector<Transform> all;
  Index axis{0, 1, 2};
  do {
    for (int reversed = 0; reversed < 1 << dim; ++reversed) {
      if (on_itself && reversed != 1 && reversed != 2 && reversed != 4) continue;
      Transform& transform = all.emplace_back(Transform{.axis = axis});
      for (int a = 0; a < dim; ++a) {
        if (mesh::corner(reversed)[a] == 0) continue;
        transform.sign[a] = -1;
        transform.offset[axis[a]] = block.cells.hi[a];
      }
    }
  } while (!on_itself && std::next_permutation(axis.begin(), axis.begin() + dim));
  return all;
}

}  // namespace

std::optional<std::vector<MirrorImage>> find_mirror(const mesh::Grid& grid, int axis) {
  const int roots = grid.root_count();
  const mesh::Territory holders = holders_of(grid);
  const Plane plane = middle_plane(holders, grid, axis);
  std::vector<MirrorImage> images(roots, {-1});
  for (int r = 0; r < roots; ++r) {
    for (int other = r; other < roots && images[r].root < 0; ++other) {
      if (images[other].root >= 0) continue;
      for (const Transform& transform : orientations(grid.blocks[r], grid.dim, other == r)) {
        if (!is_image(holders, grid, r, {other, transform}, plane)) continue;
        images[other] = {r, transform.inverse()};
        images[r] = {other, transform};
        break;
      }
    }
    if (images[r].root < 0) return std::nullopt;
  }
  return images;
}

}  // namespace inlay::adapt

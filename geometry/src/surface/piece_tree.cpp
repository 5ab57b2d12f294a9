#include "surface/piece_tree.hpp"

namespace inlay::geometry {
namespace {

using mesh::Point;

/// Rows of five evenly spaced points of a piece.
using Samples = std::vector<std::array<Point, 5>>;

Samples sample(const Arc& arc) { return {{arc.at(0), arc.at(0.25), arc.at(0.5), arc.at(0.75), arc.at(1)}}; }

Samples sample(const Sheet& sheet) {
  Samples rows(5);
  for (int j = 0; j < 5; ++j) {
    for (int i = 0; i < 5; ++i) rows[j][i] = sheet.at(i / 4.0 * (sheet.triangle ? 1 - j / 4.0 : 1), j / 4.0);
  }
  return rows;
}

/// The extent of a piece along three perpendicular `axes`.
mesh::Bounds extent(const Samples& rows, const std::array<Point, 3>& axes) {
  mesh::Bounds bounds;
  for (int a = 0; a < 3; ++a) {
    const auto value = [&](std::size_t i, std::size_t j) { return dot(rows[j][i], axes[a]); };
    double least = HUGE_VAL, most = -HUGE_VAL, bend = 0;
    for (std::size_t j = 0; j < rows.size(); ++j) {
      for (std::size_t i = 0; i < 5; ++i) {
        least = std::min(least, value(i, j));
        most = std::max(most, value(i, j));
        if (i >= 2) bend = std::max(bend, std::abs(value(i, j) - 2 * value(i - 1, j) + value(i - 2, j)));
        if (j >= 2) bend = std::max(bend, std::abs(value(i, j) - 2 * value(i, j - 1) + value(i, j - 2)));
      }
    }
    // Between samples, a cubic strays by less than half of its largest second difference.
    bounds.lo[a] = least - bend / 2;
    bounds.hi[a] = most + bend / 2;
  }
  return bounds;
}

constexpr std::array<Point, 3> cartesian_axes{Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}};

std::array<Point, 3> own_axes(const Samples& rows) {
  Point along = rows[0][4] - rows[0][0], across = rows.size() > 1 ? rows[4][0] - rows[0][0] : Point{0, 0, 1};
  if (rows.size() > 1 && norm(across) > norm(along)) std::swap(along, across);
  along = normalized(along);
  const Point normal = cross(along, normalized(across));
  return norm(normal) < 1e-6 ? cartesian_axes
                             : std::array{along, normalized(normal), cross(along, normalized(normal))};
}

}  // namespace

template <class Piece>
PieceTree::PieceTree(const std::vector<Piece>& pieces) {
  std::vector<mesh::Bounds> aligned;
  for (const Piece& piece : pieces) {
    const Samples rows = sample(piece);
    const auto axes = own_axes(rows);
    aligned.push_back(extent(rows, cartesian_axes));
    boxes_.push_back({axes, extent(rows, axes)});
  }
  tree_ = mesh::BoundsTree(aligned);
}

template PieceTree::PieceTree(const std::vector<Arc>&);
template PieceTree::PieceTree(const std::vector<Sheet>&);

}  // namespace inlay::geometry

#pragma once

#include <array>
#include <cmath>

#include <inlay/mesh/hierarchy.hpp>

namespace inlay::mesh {

/// How values vary inside a cell, in index space.
enum class Interpolant {
  linear,     ///< Between the nearest centres.
  quadratic,  ///< Through the centres.
  averaged    ///< Quadratic, for cell averages: the children's mean is the parent's value.
};

/// A cell and the neighbours that its values are interpolated from. One-sided where a neighbour is missing.
struct InterpolationStencil {
  /// Places in `cells` of three neighbours in a row, by rising index.
  struct Row {
    std::array<int, 3> at{};
    int count = 1;   ///< Fewer than three in a thin region.
    int middle = 0;  ///< The index of the second, less that of the cell itself.
  };

  int dim = 2;
  int count = 0;
  std::array<LevelCell, 19> cells;      ///< The first is the cell itself.
  std::array<std::int8_t, 19> turns{};  ///< Of each one's `Image`.
  std::array<Row, 3> rows;
  std::array<std::array<int, 4>, 3>
      diagonals{};  ///< For each pair of axes, in `corner` order; zeros if missing.

  using Weights = std::array<double, 19>;

  /// The weights of `cells` at `offset` from the centre, in cell widths.
  Weights weights(const Point& offset, Interpolant interpolant) const {
    Weights w{1};
    for (int a = 0; a < dim; ++a) {
      const Row& row = rows[a];
      const double d = offset[a];
      if (row.count == 2) {
        w[row.at[0]] -= d;
        w[row.at[1]] += d;
      } else if (row.count == 3) {
        double bend = -row.middle * d;
        if (interpolant == Interpolant::quadratic) bend += d * d / 2;
        if (interpolant == Interpolant::linear)
          bend += row.middle == 0 ? std::abs(d) / 2 : row.middle * d / 2;
        w[row.at[0]] += bend - d / 2;
        w[row.at[1]] -= 2 * bend;
        w[row.at[2]] += bend + d / 2;
      }
    }
    for (int a = 0; a < (dim == 2 ? 1 : 3); ++a) {
      if (diagonals[a][0] == 0) continue;
      const double twist = offset[a] * offset[(a + 1) % 3] / 4;
      for (int n = 0; n < 4; ++n) w[diagonals[a][n]] += n == 0 || n == 3 ? twist : -twist;
    }
    return w;
  }

  /// The weights at the child whose index is `at`.
  Weights child_weights(const Index& at, Interpolant interpolant) const {
    Point offset;
    for (int a = 0; a < dim; ++a) offset[a] = (at[a] & 1) != 0 ? 0.25 : -0.25;
    return weights(offset, interpolant);
  }
};

/// Gathers the neighbours of `cell` for which `usable(neighbour)` holds, to interpolate along `axes`. With
/// `in_place`, none lies across a periodic connection.
template <class Usable>
InterpolationStencil interpolation_stencil(const Hierarchy& hierarchy, const LevelCell& cell,
                                           const Usable& usable, Axes axes = all_axes(3),
                                           bool in_place = false) {
  InterpolationStencil neighbours;
  neighbours.dim = hierarchy.grid().dim;
  neighbours.cells[neighbours.count++] = cell;
  const auto add = [&](const LevelCell& outside) {
    Image image;
    const auto found = hierarchy.resolve(outside, nullptr, &image);
    if (!found || (in_place && image.motion) || !usable(*found)) return 0;
    neighbours.turns[neighbours.count] = std::int8_t(image.turns);
    neighbours.cells[neighbours.count] = *found;
    return neighbours.count++;
  };
  for (int a = 0; a < neighbours.dim; ++a) {
    if (!has_axis(axes, a)) continue;
    const int low = add(cell.moved(a, -1)), high = add(cell.moved(a, 1));
    InterpolationStencil::Row& row = neighbours.rows[a];
    if (low != 0 && high != 0) {
      row = {{low, 0, high}, 3, 0};
    } else if (high != 0) {
      const int far = add(cell.moved(a, 2));
      row = {{0, high, far}, far != 0 ? 3 : 2, 1};
    } else if (low != 0) {
      const int far = add(cell.moved(a, -2));
      row = far != 0 ? InterpolationStencil::Row{{far, low, 0}, 3, -1}
                     : InterpolationStencil::Row{{low, 0, 0}, 2, 0};
    }
  }
  for (int a = 0; a < (neighbours.dim == 2 ? 1 : 3); ++a) {
    if (!has_axis(axes, a) || !has_axis(axes, (a + 1) % 3)) continue;
    const int before = neighbours.count;
    for (int n = 0; n < 4; ++n) {
      neighbours.diagonals[a][n] =
          add(cell.moved(a, 2 * corner(n)[0] - 1).moved((a + 1) % 3, 2 * corner(n)[1] - 1));
    }
    if (neighbours.count - before == 4) continue;
    neighbours.diagonals[a] = {};
    neighbours.count = before;
  }
  return neighbours;
}

}  // namespace inlay::mesh

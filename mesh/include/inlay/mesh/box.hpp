#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>

#include <inlay/mesh/error.hpp>

namespace inlay::mesh {

/// A zero-based cell or node index. In 2D the last entry is zero (and a cell count there is one).
struct Index : std::array<int, 3> {
  constexpr Index(int i = 0, int j = 0, int k = 0) : std::array<int, 3>{i, j, k} {}
};

constexpr Index operator+(const Index& a, const Index& b) { return {a[0] + b[0], a[1] + b[1], a[2] + b[2]}; }
constexpr Index operator-(const Index& a, const Index& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }

constexpr bool operator==(const Index& a, const Index& b) {
  return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

/// Without a store to `at[axis]`, which would keep the index out of registers.
constexpr Index shifted(const Index& at, int axis, int steps) {
  return {at[0] + (axis == 0 ? steps : 0), at[1] + (axis == 1 ? steps : 0), at[2] + (axis == 2 ? steps : 0)};
}

/// The index of the first descendant of `at`, `levels` finer.
constexpr Index refined(Index at, int dim, int levels = 1) {
  for (int a = 0; a < dim; ++a) at[a] *= 1 << levels;
  return at;
}

/// The index of the ancestor of cell `at`, `levels` coarser.
constexpr Index coarsened(Index at, int dim, int levels = 1) {
  for (int a = 0; a < dim; ++a) at[a] >>= levels;
  return at;
}

/// Corner or child number `n` of a cell, as an offset of zeros and ones. There are 2^dim of them.
constexpr Index corner(int n) { return {n & 1, (n >> 1) & 1, (n >> 2) & 1}; }

/// A set of axes: bit `a` stands for axis `a`, as in `corner`.
using Axes = int;

constexpr Axes all_axes(int dim) { return (1 << dim) - 1; }
constexpr bool has_axis(Axes axes, int axis) { return (axes >> axis & 1) != 0; }

/// The axes along which `a` is larger than `b`.
constexpr Axes axes_above(const Index& a, const Index& b) {
  return int(a[0] > b[0]) | int(a[1] > b[1]) << 1 | int(a[2] > b[2]) << 2;
}

/// `refined` and `coarsened`, with a number of levels for each axis.
constexpr Index refined_by(const Index& at, const Index& levels) {
  return {at[0] << levels[0], at[1] << levels[1], at[2] << levels[2]};
}
constexpr Index coarsened_by(const Index& at, const Index& levels) {
  return {at[0] >> levels[0], at[1] >> levels[1], at[2] >> levels[2]};
}

/// The level of each axis, where some `lag` behind the deepest.
constexpr Index axis_levels(int dim, int deepest, const Index& lag) {
  return {deepest - lag[0], deepest - lag[1], dim == 3 ? deepest - lag[2] : 0};
}

/// The half-open range of indices [lo, hi). Loops over it run with the first index fastest.
struct Box {
  Index lo, hi;

  constexpr int extent(int axis) const { return hi[axis] - lo[axis]; }
  constexpr bool empty() const { return extent(0) <= 0 || extent(1) <= 0 || extent(2) <= 0; }
  constexpr std::int64_t size() const {
    return empty() ? 0 : std::int64_t{extent(0)} * extent(1) * extent(2);
  }
  constexpr bool contains(const Index& at) const {
    return at[0] >= lo[0] && at[0] < hi[0] && at[1] >= lo[1] && at[1] < hi[1] && at[2] >= lo[2] &&
           at[2] < hi[2];
  }
  /// The place of `at` in an array that covers the box.
  constexpr std::int64_t offset(const Index& at) const {
    return at[0] - lo[0] + extent(0) * (at[1] - lo[1] + std::int64_t{extent(1)} * (at[2] - lo[2]));
  }
  /// The inverse of `offset`.
  constexpr Index index(std::int64_t offset) const {
    INLAY_ASSERT(offset >= 0 && offset < size());
    const std::int64_t row = offset / extent(0);
    return lo + Index(int(offset % extent(0)), int(row % extent(1)), int(row / extent(1)));
  }
  constexpr bool operator==(const Box&) const = default;

  struct End {};
  struct Iterator {
    Index at, lo, hi;
    constexpr Index operator*() const { return at; }
    constexpr bool operator!=(End) const { return at[2] < hi[2]; }
    constexpr void operator++() {
      if (++at[0] < hi[0]) return;
      at[0] = lo[0];
      if (++at[1] < hi[1]) return;
      at[1] = lo[1];
      ++at[2];
    }
  };
  constexpr Iterator begin() const { return {empty() ? hi : lo, lo, hi}; }
  constexpr End end() const { return {}; }
};

constexpr Box single(const Index& at) { return {at, at + Index(1, 1, 1)}; }

constexpr Box intersection(Box a, const Box& b) {
  for (int axis = 0; axis < 3; ++axis) {
    a.lo[axis] = std::max(a.lo[axis], b.lo[axis]);
    a.hi[axis] = std::min(a.hi[axis], b.hi[axis]);
  }
  return a;
}

/// The smallest box that holds both.
constexpr Box hull(Box a, const Box& b) {
  if (a.empty() || b.empty()) return b.empty() ? a : b;
  for (int axis = 0; axis < 3; ++axis) {
    a.lo[axis] = std::min(a.lo[axis], b.lo[axis]);
    a.hi[axis] = std::max(a.hi[axis], b.hi[axis]);
  }
  return a;
}

constexpr Box moved(const Box& box, const Index& by) { return {box.lo + by, box.hi + by}; }

constexpr Box grown(Box box, int dim, int layers) {
  for (int a = 0; a < dim; ++a) {
    box.lo[a] -= layers;
    box.hi[a] += layers;
  }
  return box;
}

constexpr Box refined(const Box& box, int dim, int levels = 1) {
  return {refined(box.lo, dim, levels), refined(box.hi, dim, levels)};
}

/// The ancestors of the cells of `box`.
constexpr Box coarsened(const Box& box, int dim, int levels = 1) {
  const Index one(1, 1, 1);
  return {coarsened(box.lo, dim, levels), coarsened(box.hi - one, dim, levels) + one};
}

constexpr Box refined_by(const Box& box, const Index& levels) {
  return {refined_by(box.lo, levels), refined_by(box.hi, levels)};
}

constexpr Box coarsened_by(const Box& box, const Index& levels) {
  const Index one(1, 1, 1);
  return {coarsened_by(box.lo, levels), coarsened_by(box.hi - one, levels) + one};
}

/// The offsets of the parts of a cell that is halved along `axes`.
constexpr Box halves(Axes axes) { return {{}, corner(axes) + Index(1, 1, 1)}; }

/// The nodes of a box of cells.
constexpr Box nodes_of(Box cells, int dim) {
  for (int a = 0; a < dim; ++a) ++cells.hi[a];
  return cells;
}

/// One side of a cell or a box.
struct Face {
  int axis = 0;
  bool high = false;

  constexpr int sign() const { return high ? 1 : -1; }
  constexpr auto operator<=>(const Face&) const = default;
};

/// The outermost layer of `box` on that side.
constexpr Box layer(Box box, Face face) {
  if (face.high) {
    box.lo[face.axis] = box.hi[face.axis] - 1;
  } else {
    box.hi[face.axis] = box.lo[face.axis] + 1;
  }
  return box;
}

/// Takes one block's indices to another's: node'[axis[a]] = sign[a] * node[a] + offset[axis[a]].
struct Transform {
  Index axis{0, 1, 2}, sign{1, 1, 1}, offset;

  /// `level` counts how often both blocks' index spaces are refined.
  constexpr Index node(const Index& at, int level = 0) const {
    Index to;
    for (int a = 0; a < 3; ++a) to[axis[a]] = sign[a] * at[a] + offset[axis[a]] * (1 << level);
    return to;
  }
  constexpr Index cell(const Index& at, int level = 0) const {
    Index to = node(at, level);
    for (int a = 0; a < 3; ++a) to[axis[a]] -= sign[a] < 0 ? 1 : 0;
    return to;
  }
  constexpr Box cells(const Box& box, int level = 0) const {
    Box to{node(box.lo, level), node(box.hi, level)};
    for (int a = 0; a < 3; ++a) {
      if (sign[a] < 0) std::swap(to.lo[axis[a]], to.hi[axis[a]]);
    }
    return to;
  }
  constexpr Face face(Face from) const { return {axis[from.axis], from.high == (sign[from.axis] > 0)}; }
  /// Puts a value for each of this block's axes in the order of the other's.
  constexpr Index permuted(const Index& values) const {
    Index to;
    for (int a = 0; a < 3; ++a) to[axis[a]] = values[a];
    return to;
  }
  /// The transform between the index spaces when each of this block's axes is refined its number of `levels`.
  constexpr Transform at_levels(const Index& levels) const {
    return {axis, sign, refined_by(offset, permuted(levels))};
  }
  constexpr Transform inverse() const {
    Transform back;
    for (int a = 0; a < 3; ++a) {
      back.axis[axis[a]] = a;
      back.sign[axis[a]] = sign[a];
      back.offset[a] = -sign[a] * offset[axis[a]];
    }
    return back;
  }
  /// This transform followed by `next`.
  constexpr Transform then(const Transform& next) const {
    Transform both;
    for (int a = 0; a < 3; ++a) {
      both.axis[a] = next.axis[axis[a]];
      both.sign[a] = sign[a] * next.sign[axis[a]];
    }
    both.offset = next.node(offset);
    return both;
  }
  constexpr bool operator==(const Transform&) const = default;
};

}  // namespace inlay::mesh

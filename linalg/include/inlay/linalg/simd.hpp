#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#ifdef __AVX__
#include <immintrin.h>
#endif

namespace inlay::linalg {

#ifdef __AVX512F__
inline constexpr int lanes = 8;
#else
inline constexpr int lanes = 4;
#endif

/// One number for each of `lanes` faces.
using Pack = double __attribute__((vector_size(8 * lanes)));

inline double sqrt(double x) { return std::sqrt(x); }

inline Pack sqrt(Pack x) {
#if defined(__AVX512F__)
  return _mm512_maskz_sqrt_pd(0xFF, x);
#elif defined(__AVX__)
  return _mm256_sqrt_pd(x);
#else
  return Pack{std::sqrt(x[0]), std::sqrt(x[1]), std::sqrt(x[2]), std::sqrt(x[3])};
#endif
}

namespace detail {

using Quad = double __attribute__((vector_size(32), aligned(8), may_alias));

/// Turns four rows of four numbers into columns. With eight lanes, rows n and n + 4 share a pack.
inline std::array<Pack, 4> transposed(const std::array<Pack, 4>& r) {
#ifdef __AVX512F__
  const Pack a = __builtin_shufflevector(r[0], r[1], 0, 8, 2, 10, 4, 12, 6, 14);
  const Pack b = __builtin_shufflevector(r[0], r[1], 1, 9, 3, 11, 5, 13, 7, 15);
  const Pack c = __builtin_shufflevector(r[2], r[3], 0, 8, 2, 10, 4, 12, 6, 14);
  const Pack d = __builtin_shufflevector(r[2], r[3], 1, 9, 3, 11, 5, 13, 7, 15);
  return {__builtin_shufflevector(a, c, 0, 1, 8, 9, 4, 5, 12, 13),
          __builtin_shufflevector(b, d, 0, 1, 8, 9, 4, 5, 12, 13),
          __builtin_shufflevector(a, c, 2, 3, 10, 11, 6, 7, 14, 15),
          __builtin_shufflevector(b, d, 2, 3, 10, 11, 6, 7, 14, 15)};
#else
  const Pack a = __builtin_shufflevector(r[0], r[1], 0, 4, 2, 6);
  const Pack b = __builtin_shufflevector(r[0], r[1], 1, 5, 3, 7);
  const Pack c = __builtin_shufflevector(r[2], r[3], 0, 4, 2, 6);
  const Pack d = __builtin_shufflevector(r[2], r[3], 1, 5, 3, 7);
  return {__builtin_shufflevector(a, c, 0, 1, 4, 5), __builtin_shufflevector(b, d, 0, 1, 4, 5),
          __builtin_shufflevector(a, c, 2, 3, 6, 7), __builtin_shufflevector(b, d, 2, 3, 6, 7)};
#endif
}

}  // namespace detail

/// The slot that each lane reads or writes.
using LaneSlots = std::array<int, lanes>;

/// Reads the first `Size` (at least four) numbers of each lane's slot. Slots lie `stride` numbers apart.
template <int Size>
std::array<Pack, Size> gather(const double* values, std::size_t stride, const LaneSlots& slots) {
  const auto quad = [&](int lane) {
    return *reinterpret_cast<const detail::Quad*>(values + slots[lane] * stride);
  };
  std::array<Pack, 4> rows;
#pragma GCC unroll 4
  for (int n = 0; n < 4; ++n) {
#ifdef __AVX512F__
    rows[n] = _mm512_maskz_insertf64x4(0xFF, _mm512_castpd256_pd512(quad(n)), quad(n + 4), 1);
#else
    rows[n] = quad(n);
#endif
  }
  rows = detail::transposed(rows);
  std::array<Pack, Size> state{rows[0], rows[1], rows[2], rows[3]};
#pragma GCC unroll 4
  for (int v = 4; v < Size; ++v) {
#pragma GCC unroll 8
    for (int lane = 0; lane < lanes; ++lane) state[v][lane] = values[slots[lane] * stride + v];
  }
  return state;
}

/// Adds `sign * state` to each lane's slot. Lanes may share a slot.
template <int Size>
void scatter_add(double* values, std::size_t stride, const LaneSlots& slots,
                 const std::array<Pack, Size>& state, double sign = 1) {
  const auto rows = detail::transposed({state[0], state[1], state[2], state[3]});
#pragma GCC unroll 8
  for (int lane = 0; lane < lanes; ++lane) {
    const Pack row = rows[lane % 4];
    double* slot = values + slots[lane] * stride;
    *reinterpret_cast<detail::Quad*>(slot) +=
        sign * (lane < 4 ? __builtin_shufflevector(row, row, 0, 1, 2, 3)
                         : __builtin_shufflevector(row, row, lanes - 4, lanes - 3, lanes - 2, lanes - 1));
#pragma GCC unroll 4
    for (int v = 4; v < Size; ++v) slot[v] += sign * state[v][lane];
  }
}

}  // namespace inlay::linalg

#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstring>

#ifdef __SSE2__
#include <immintrin.h>
#endif

// Every vector type and intrinsic of the project. The types are the compiler's own, which have the operators
// of numbers, and `mask ? a : b`. Their width follows the compiler's flags, so keep them out of interfaces.
namespace inlay::simd {

namespace detail {
template <class T, int Count>
struct VectorOf {
  typedef T type __attribute__((vector_size(sizeof(T) * Count)));  // An alias would drop the attribute.
};
}  // namespace detail

template <class T, int Count>
using Vector = typename detail::VectorOf<T, Count>::type;

#ifdef __AVX512F__
inline constexpr int lanes = 8;
#else
inline constexpr int lanes = 4;
#endif

/// One number for each of `lanes` faces or points.
using Pack = Vector<double, lanes>;
/// What a comparison of packs gives: all bits set in the lanes where it holds.
using Mask = decltype(Pack{} < Pack{});

/// Reads a vector from any address.
template <class V, class T>
V load(const T* from) {
  V values;
  std::memcpy(&values, from, sizeof values);
  return values;
}

template <class V, class T>
void store(T* to, V values) {
  std::memcpy(to, &values, sizeof values);
}

inline double sum_of_lanes(Pack x) {
  double sum = (x[0] + x[2]) + (x[1] + x[3]);
  if constexpr (lanes == 8) sum += (x[lanes - 4] + x[lanes - 2]) + (x[lanes - 3] + x[lanes - 1]);
  return sum;
}

/// Bit n says whether `mask` holds in lane n.
inline unsigned lane_bits(Mask mask) {
#if defined(__AVX512F__)
  return _mm512_test_epi64_mask(__m512i(mask), __m512i(mask));
#elif defined(__AVX__)
  return _mm256_movemask_pd(Pack(mask));
#else
  return (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8);
#endif
}

/// While it lives, results too small for their type become zero. Many processors slow a hundredfold on them.
class FlushDenormals {
#ifdef __SSE2__
 public:
  FlushDenormals() { _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON); }
  ~FlushDenormals() { _MM_SET_FLUSH_ZERO_MODE(mode_); }

 private:
  unsigned mode_ = _MM_GET_FLUSH_ZERO_MODE();
#endif
};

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

using Quad = Vector<double, 4>;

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

/// Writes a struct of doubles into one lane of the same struct of packs.
template <class Packs, class Doubles>
void set_lane(Packs& packs, int lane, const Doubles& values) {
  static_assert(sizeof(Packs) == lanes * sizeof(Doubles));
  for (std::size_t at = 0; at < sizeof(Doubles); at += sizeof(double)) {
    std::memcpy(reinterpret_cast<char*>(&packs) + at * lanes + lane * sizeof(double),
                reinterpret_cast<const char*>(&values) + at, sizeof(double));
  }
}

/// The inverse of `set_lane`.
template <class Doubles, class Packs>
Doubles lane_of(const Packs& packs, int lane) {
  static_assert(sizeof(Packs) == lanes * sizeof(Doubles));
  Doubles values;
#pragma GCC unroll 32
  for (std::size_t at = 0; at < sizeof(Doubles); at += sizeof(double)) {
    std::memcpy(reinterpret_cast<char*>(&values) + at,
                reinterpret_cast<const char*>(&packs) + at * lanes + lane * sizeof(double), sizeof(double));
  }
  return values;
}

/// The slot that each lane reads or writes.
using LaneSlots = std::array<int, lanes>;

/// Reads the first `Size` (at least four) numbers of each lane's slot. Slots lie `stride` numbers apart.
template <int Size>
std::array<Pack, Size> gather(const double* values, std::size_t stride, const LaneSlots& slots) {
  const auto quad = [&](int lane) { return load<detail::Quad>(values + slots[lane] * stride); };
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
    const detail::Quad quad =
        lane < 4 ? __builtin_shufflevector(row, row, 0, 1, 2, 3)
                 : __builtin_shufflevector(row, row, lanes - 4, lanes - 3, lanes - 2, lanes - 1);
    store(slot, load<detail::Quad>(slot) + sign * quad);
#pragma GCC unroll 4
    for (int v = 4; v < Size; ++v) slot[v] += sign * state[v][lane];
  }
}

}  // namespace inlay::simd

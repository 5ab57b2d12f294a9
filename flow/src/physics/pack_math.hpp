#pragma once

#include <cmath>
#include <type_traits>

#include <inlay/mesh/support/simd.hpp>

// What kernels call beside arithmetic, for one number and for a pack. None of it branches.
namespace inlay::flow {

using simd::lanes;
using simd::LaneSlots;
using simd::Pack;
using simd::sqrt;

/// A number without its derivatives.
inline double value(double x) { return x; }
inline Pack value(Pack x) { return x; }

/// One where `x` is positive, else zero.
inline double positive(double x) { return x > 0 ? 1 : 0; }
inline Pack positive(Pack x) { return x > 0 ? Pack{} + 1 : Pack{}; }

/// exp(-x) for x >= 0, to an absolute 1e-8.
template <class T>
  requires std::is_same_v<T, double> || std::is_same_v<T, Pack>
T decay(T x) {
  const T y = x / 256;
  T result = 1 / (1 + y * (1 + y * (0.5 + y * (1.0 / 6 + y / 24))));
  for (int n = 0; n < 8; ++n) result *= result;
  return result;
}

/// x^(-1/3) for x > 0.
inline double inverse_cube_root(double x) { return 1 / std::cbrt(x); }
inline Pack inverse_cube_root(Pack x) {
  // The bits of a double are nearly its logarithm, which gives a guess within 4% for Newton's method.
  using Bits = simd::Vector<long long, lanes>;
  constexpr auto offset = double(0x553EF0FF289DD796);
  auto y = Pack(__builtin_convertvector(offset - __builtin_convertvector(Bits(x), Pack) / 3, Bits));
  for (int n = 0; n < 4; ++n) y *= (4 - x * y * y * y) * (1.0 / 3);
  return y;
}

}  // namespace inlay::flow

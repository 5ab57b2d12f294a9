#pragma once

#include <algorithm>
#include <concepts>

#include "physics/pack_math.hpp"

namespace inlay::flow {

/// A pack and its derivative in one direction. Running a flux on these multiplies by its Jacobian.
struct Dual {
  Pack value{}, slope{};
};

/// One operation on a tape: where its operands are, and its derivatives with respect to them.
struct TapeStep {
  Pack first_slope, second_slope;
  int first, second;
};

/// Where the next step goes.
struct TapeHead {
  TapeStep* steps;
  int next;
};

/// Records the operations of one pack's flux, to multiply by the transposed Jacobian. A flux has no branches,
/// so once it is inlined every index is a constant; with `Unrolled`, the compiler then turns the tape into
/// straight code, which is several times faster to run and slower to compile.
template <int Inputs, int Capacity, bool Unrolled>
struct Tape {
  std::array<TapeStep, Capacity> steps;
  std::array<Pack, Capacity> adjoints;

  void clear(int end) {
    if constexpr (Unrolled) {
#pragma GCC unroll 1024
      for (int n = 0; n < Capacity; ++n) adjoints[n] = -Pack{};  // Adding minus zero folds away.
    } else {
      std::fill_n(adjoints.begin(), end, Pack{});
    }
  }

  /// Carries `adjoints` from the entries before `end` back to the inputs.
  void rewind(int end) {
    if constexpr (Unrolled) {
#pragma GCC unroll 1024
      for (int n = Capacity - 1; n >= Inputs; --n) {
        if (n < end) undo(n);
      }
    } else {
      for (int n = end - 1; n >= Inputs; --n) undo(n);
    }
  }

 private:
  void undo(int n) {
    adjoints[steps[n].first] += adjoints[n] * steps[n].first_slope;
    if (steps[n].second >= 0) adjoints[steps[n].second] += adjoints[n] * steps[n].second_slope;
  }
};

/// A pack whose operations are recorded.
struct Taped {
  Pack value{};
  int entry = 0;
  TapeHead* head = nullptr;
};

template <class T>
concept Differentiable = std::same_as<T, Dual> || std::same_as<T, Taped>;

template <class T>
concept Constant = !Differentiable<T> && requires(T x, Pack p) { p* x; };

// A result `y`, given its derivatives with respect to one or two operands.

template <Constant A>
Dual chain(Pack y, const Dual& a, A da) {
  return {y, da * a.slope};
}

template <Constant A, Constant B>
Dual chain(Pack y, const Dual& a, A da, const Dual& b, B db) {
  return {y, da * a.slope + db * b.slope};
}

template <Constant A>
Taped chain(Pack y, const Taped& a, A da) {
  TapeStep& step = a.head->steps[a.head->next];
  step.first_slope = da - Pack{};
  step.first = a.entry;
  step.second = -1;
  return {y, a.head->next++, a.head};
}

template <Constant A, Constant B>
Taped chain(Pack y, const Taped& a, A da, const Taped& b, B db) {
  a.head->steps[a.head->next] = {da - Pack{}, db - Pack{}, a.entry, b.entry};
  return {y, a.head->next++, a.head};
}

// clang-format off
template <Differentiable T> Pack value(const T& a) { return a.value; }
template <Differentiable T> T operator-(const T& a) { return chain(-a.value, a, -1.0); }
template <Differentiable T> T operator+(const T& a, const T& b) { return chain(a.value + b.value, a, 1.0, b, 1.0); }
template <Differentiable T> T operator-(const T& a, const T& b) { return chain(a.value - b.value, a, 1.0, b, -1.0); }
template <Differentiable T> T operator*(const T& a, const T& b) {
  return chain(a.value * b.value, a, b.value, b, a.value);
}
template <Differentiable T> T operator/(const T& a, const T& b) {
  const Pack inverse = 1 / b.value, ratio = a.value * inverse;
  return chain(ratio, a, inverse, b, -ratio * inverse);
}
template <Differentiable T, Constant C> T operator+(T a, C c) { return a.value += c, a; }
template <Differentiable T, Constant C> T operator+(C c, const T& a) { return a + c; }
template <Differentiable T, Constant C> T operator-(T a, C c) { return a.value -= c, a; }
template <Differentiable T, Constant C> T operator-(C c, const T& a) { return chain(c - a.value, a, -1.0); }
template <Differentiable T, Constant C> T operator*(const T& a, C c) { return chain(a.value * c, a, c); }
template <Differentiable T, Constant C> T operator*(C c, const T& a) { return a * c; }
template <Differentiable T, Constant C> T operator/(const T& a, C c) { return a * (1.0 / c); }
template <Differentiable T, Constant C> T operator/(C c, const T& a) {
  const Pack inverse = 1 / a.value, ratio = c * inverse;
  return chain(ratio, a, -ratio * inverse);
}
template <Differentiable T> T sqrt(const T& a) {
  const Pack root = sqrt(a.value);
  return chain(root, a, 0.5 / root);
}
template <Differentiable T> T decay(const T& a) {
  const Pack y = decay(a.value);
  return chain(y, a, -y);
}
template <Differentiable T> T inverse_cube_root(const T& a) {
  const Pack y = inverse_cube_root(a.value);
  return chain(y, a, y / (-3 * a.value));
}
// clang-format on

/// The same value, as a constant.
inline Pack without_slope(Pack x) { return x; }
inline double without_slope(double x) { return x; }
template <Differentiable T>
T without_slope(const T& a) {
  return chain(a.value, a, 0.0);
}

}  // namespace inlay::flow

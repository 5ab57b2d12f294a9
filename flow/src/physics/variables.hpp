#pragma once

#include <array>
#include <span>

#include <inlay/mesh/point.hpp>

#include "physics/derivatives.hpp"

// Kernels are short loops over components; unrolled, their arrays live in registers.
#define INLAY_UNROLL _Pragma("GCC unroll 16")

// The states and fluxes that kernels work on. T is a number, a pack, or a pack with derivatives.
namespace inlay::flow {

/// The primitive variables, or a difference of them.
template <class T, int Dim, bool Turbulent = false>
struct Primitive : std::array<T, Dim + (Turbulent ? 3 : 2)> {
  T& density() { return (*this)[0]; }
  std::span<T, Dim> velocity() { return std::span<T, Dim>(this->data() + 1, Dim); }
  T& pressure() { return (*this)[Dim + 1]; }
  const T& density() const { return (*this)[0]; }
  std::span<const T, Dim> velocity() const { return std::span<const T, Dim>(this->data() + 1, Dim); }
  const T& pressure() const { return (*this)[Dim + 1]; }
  const T& turbulence() const { return std::get<Dim + 2>(*this); }
  /// Over the free stream's.
  T temperature() const { return pressure() / density(); }
};

/// An amount for each equation: what a volume holds, or what crosses a face.
template <class T, int Dim, bool Turbulent = false>
struct Conserved : std::array<T, Dim + (Turbulent ? 3 : 2)> {
  T& mass() { return (*this)[0]; }
  std::span<T, Dim> momentum() { return std::span<T, Dim>(this->data() + 1, Dim); }
  T& energy() { return (*this)[Dim + 1]; }
  T& turbulence() { return std::get<Dim + 2>(*this); }
};

template <class T, std::size_t Dim, class Vector>
auto dot(std::span<T, Dim> a, const Vector& b) {
  auto sum = a[0] * b[0];
  INLAY_UNROLL for (std::size_t axis = 1; axis < Dim; ++axis) sum = sum + a[axis] * b[axis];
  return sum;
}

/// The first `Dim` coordinates.
template <int Dim>
std::array<double, Dim> coordinates(const mesh::Point& point) {
  std::array<double, Dim> values;
  for (int a = 0; a < Dim; ++a) values[a] = point[a];
  return values;
}

/// The inverse of `coordinates`.
template <std::size_t Dim>
mesh::Point point_of(const std::array<double, Dim>& values) {
  mesh::Point point;
  for (int a = 0; a < Dim; ++a) point[a] = values[a];
  return point;
}

}  // namespace inlay::flow

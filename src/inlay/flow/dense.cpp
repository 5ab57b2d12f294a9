#include <inlay/flow/dense.hpp>

// Eigen's AVX-512 kernels trip GCC 12's check for uninitialised values.
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <Eigen/LU>

#include <cstring>

#include <inlay/flow/pack.hpp>

namespace inlay::flow {
namespace {

using Floats = float __attribute__((vector_size(sizeof(Pack))));
constexpr int float_lanes = 2 * lanes;

/// `Count` registers of rows of y, summed over all columns.
template <int Count>
void multiply_rows(const float* matrix, int rows, int columns, const float* x, float* y) {
  Floats sums[Count] = {};
  for (int column = 0; column < columns; ++column, matrix += rows) {
#pragma GCC unroll 8
    for (int n = 0; n < Count; ++n) {
      Floats part;
      std::memcpy(&part, matrix + n * float_lanes, sizeof part);
      sums[n] += part * x[column];
    }
  }
  std::memcpy(y, sums, sizeof sums);
}

template <int Size>
void add_fixed_blocks(const float* __restrict part, std::span<const int> targets, float* __restrict matrix, std::size_t order) {
  for (const int first_column : targets) {
    for (int v = 0; v < Size; ++v) {
      float* column = matrix + (first_column + v) * order;
      for (const int first_row : targets) {
#pragma GCC unroll 6
        for (int e = 0; e < Size; ++e) column[first_row + e] += part[e];
        part += Size;
      }
    }
  }
}

}  // namespace

void add_blocks(const float* part, std::span<const int> targets, int size, float* matrix, std::size_t order) {
  if (size == 4) return add_fixed_blocks<4>(part, targets, matrix, order);
  size == 5 ? add_fixed_blocks<5>(part, targets, matrix, order) : add_fixed_blocks<6>(part, targets, matrix, order);
}

void eliminate(float* matrix, int order, int pivots, float* forward, float* backward, float* update) {
  using View = Eigen::Map<Eigen::MatrixXf>;
  const int rest = order - pivots;
  View whole(matrix, order, order), left(forward, order, pivots), right(backward, pivots, rest), schur(update, rest, rest);
  schur = whole.bottomRightCorner(rest, rest);
  if (pivots == 0) return;
  left.topRows(pivots) = whole.topLeftCorner(pivots, pivots).partialPivLu().inverse();
  left.bottomRows(rest).noalias() = whole.bottomLeftCorner(rest, pivots) * left.topRows(pivots);
  right.noalias() = left.topRows(pivots) * whole.topRightCorner(pivots, rest);
  schur.noalias() -= whole.bottomLeftCorner(rest, pivots) * right;
}

void multiply(const float* matrix, int rows, int columns, const float* x, float* y) {
  int row = 0;
  for (; rows - row > 7 * float_lanes; row += 8 * float_lanes) multiply_rows<8>(matrix + row, rows, columns, x, y + row);
  if (rows - row > 3 * float_lanes) {
    multiply_rows<4>(matrix + row, rows, columns, x, y + row);
    row += 4 * float_lanes;
  }
  if (rows - row > 2 * float_lanes) return multiply_rows<3>(matrix + row, rows, columns, x, y + row);
  if (rows - row > float_lanes) return multiply_rows<2>(matrix + row, rows, columns, x, y + row);
  if (rows > row) multiply_rows<1>(matrix + row, rows, columns, x, y + row);
}

}  // namespace inlay::flow

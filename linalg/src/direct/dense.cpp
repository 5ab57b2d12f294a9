#include "direct/dense.hpp"

#include <cstring>

#include <inlay/mesh/support/simd.hpp>

#include "multigrid/ilu.hpp"

namespace inlay::linalg {
namespace {

constexpr int float_lanes = 2 * simd::lanes;
using Floats = simd::Vector<float, float_lanes>;

/// `Count` registers of rows of y, summed over all columns.
template <int Count>
void multiply_rows(const float* matrix, int rows, int columns, const float* x, float* y) {
  Floats sums[Count] = {};
  for (int column = 0; column < columns; ++column, matrix += rows) {
#pragma GCC unroll 8
    for (int n = 0; n < Count; ++n) sums[n] += simd::load<Floats>(matrix + n * float_lanes) * x[column];
  }
  std::memcpy(y, sums, sizeof sums);
}

template <int Size>
void add_fixed_blocks(const float* __restrict part, std::span<const int> targets, float* __restrict matrix,
                      std::size_t order) {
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

constexpr int panel_blocks = 8;

/// out += panel * factors, for `Count` registers of rows and `Size` columns.
template <int Size, int Count>
void update_tile(const float* panel, int width, const float* factors, float* out, std::size_t stride) {
  Floats sums[Size][Count];
#pragma GCC unroll 24
  for (int n = 0; n < Size * Count; ++n)
    sums[n / Count][n % Count] = simd::load<Floats>(out + n / Count * stride + n % Count * float_lanes);
  for (int k = 0; k < width; ++k, panel += stride) {
#pragma GCC unroll 4
    for (int n = 0; n < Count; ++n) {
      const Floats part = simd::load<Floats>(panel + n * float_lanes);
#pragma GCC unroll 6
      for (int c = 0; c < Size; ++c) sums[c][n] += part * factors[c * width + k];
    }
  }
#pragma GCC unroll 24
  for (int n = 0; n < Size * Count; ++n)
    simd::store(out + n / Count * stride + n % Count * float_lanes, sums[n / Count][n % Count]);
}

/// Replaces the rows [first, first + width) of one block column by the product of `panel` and those rows, and
/// adds that product to the other rows.
template <int Size>
void update_column(const DenseView& matrix, const float* panel, int first, int width, float* out) {
  constexpr int most = simd::lanes == 8 ? 4 : 2;  // What the registers hold.
  const std::size_t stride = matrix.stride();
  float factors[Size * Size * panel_blocks];
  for (int c = 0; c < Size; ++c) {
    for (int k = 0; k < width; k += Size) {
      std::memcpy(factors + c * width + k, out + c * stride + first + k, Size * sizeof(float));
      std::memset(out + c * stride + first + k, 0, Size * sizeof(float));
    }
  }
  std::size_t row = 0;
  for (; row + most * float_lanes <= stride; row += most * float_lanes)
    update_tile<Size, most>(panel + row, width, factors, out + row, stride);
  if (stride - row == 3 * float_lanes) update_tile<Size, 3>(panel + row, width, factors, out + row, stride);
  if (stride - row == 2 * float_lanes) update_tile<Size, 2>(panel + row, width, factors, out + row, stride);
  if (stride - row == float_lanes) update_tile<Size, 1>(panel + row, width, factors, out + row, stride);
}

/// Gauss-Jordan elimination of one block column, within that column.
template <int Size>
void sweep_block(const DenseView& matrix, int first) {
  float inverse[Size * Size + BlockMatrix::padding] = {};
  for (int c = 0; c < Size; ++c)
    std::memcpy(inverse + c * Size, matrix.column(first + c) + first, Size * sizeof(float));
  Blocks<Size>::invert(inverse);
  for (std::size_t row = 0; row < matrix.stride(); row += float_lanes) {
    Floats sums[Size] = {};
#pragma GCC unroll 36
    for (int n = 0; n < Size * Size; ++n)
      sums[n / Size] -= simd::load<Floats>(matrix.column(first + n % Size) + row) * inverse[n];
#pragma GCC unroll 6
    for (int c = 0; c < Size; ++c) simd::store(matrix.column(first + c) + row, sums[c]);
  }
  for (int c = 0; c < Size; ++c)
    std::memcpy(matrix.column(first + c) + first, inverse + c * Size, Size * sizeof(float));
}

/// Eliminates the unknowns [begin, end) within the columns [begin, last), in panels of `width`.
template <int Size>
void sweep_columns(const DenseView& matrix, int begin, int end, int last, int width) {
  for (int first = begin; first < end; first += width) {
    const int next = std::min(first + width, end);
    width == Size ? sweep_block<Size>(matrix, first) : sweep_columns<Size>(matrix, first, next, next, Size);
    for (int column = begin; column < last; column += Size) {
      if (column < first || column >= next)
        update_column<Size>(matrix, matrix.column(first), first, next - first, matrix.column(column));
    }
  }
}

}  // namespace

void add_blocks(const float* part, std::span<const int> targets, const DenseView& matrix) {
  const auto add = matrix.size == 4   ? add_fixed_blocks<4>
                   : matrix.size == 5 ? add_fixed_blocks<5>
                                      : add_fixed_blocks<6>;
  add(part, targets, matrix.values, matrix.stride());
}

void eliminate(const DenseView& matrix, int pivots) {
  INLAY_ASSERT(matrix.size >= 4 && matrix.size <= 6 && pivots % matrix.size == 0 && pivots <= matrix.order);
  const auto sweep = matrix.size == 4   ? sweep_columns<4>
                     : matrix.size == 5 ? sweep_columns<5>
                                        : sweep_columns<6>;
  sweep(matrix, 0, pivots, matrix.order, panel_blocks * matrix.size);
}

void multiply(const float* matrix, int rows, int columns, const float* x, float* y) {
  int row = 0;
  for (; rows - row > 7 * float_lanes; row += 8 * float_lanes)
    multiply_rows<8>(matrix + row, rows, columns, x, y + row);
  if (rows - row > 3 * float_lanes) {
    multiply_rows<4>(matrix + row, rows, columns, x, y + row);
    row += 4 * float_lanes;
  }
  if (rows - row > 2 * float_lanes) return multiply_rows<3>(matrix + row, rows, columns, x, y + row);
  if (rows - row > float_lanes) return multiply_rows<2>(matrix + row, rows, columns, x, y + row);
  if (rows > row) multiply_rows<1>(matrix + row, rows, columns, x, y + row);
}

}  // namespace inlay::linalg

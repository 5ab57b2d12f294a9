#pragma once

#include <cstddef>
#include <span>

// The dense work of a multifrontal factorisation. Most fronts have a few dozen rows, where a general library
// spends more time on packing than on arithmetic. All matrices are stored by columns.
namespace inlay::linalg {

/// Columns are padded to a multiple of this, and `multiply` may touch this many numbers past an array's end.
inline constexpr int column_padding = 16;

/// A square matrix of blocks.
struct DenseView {
  float* values = nullptr;
  int order = 0;
  int size = 0;  ///< Of a block.

  std::size_t stride() const {
    return std::size_t(order + column_padding - 1) / column_padding * column_padding;
  }
  float* column(int n) const { return values + n * stride(); }
};

/// Adds an unpadded square matrix to `matrix`, in which its block rows and columns begin at `targets`.
void add_blocks(const float* part, std::span<const int> targets, const DenseView& matrix);

/// Turns [A B; C D], where A has `pivots` rows, into [inv(A), inv(A) B; -C inv(A), D - C inv(A) B].
/// It pivots inside the diagonal blocks only, which suits a dissipative operator.
void eliminate(const DenseView& matrix, int pivots);

/// y = matrix x, for an unpadded matrix.
void multiply(const float* matrix, int rows, int columns, const float* x, float* y);

}  // namespace inlay::linalg

#pragma once

#include <cmath>
#include <cstring>

#include <inlay/linalg/block_matrix.hpp>
#include <inlay/mesh/support/simd.hpp>

namespace inlay::linalg {

/// Single-precision algebra on blocks of `Size` by `Size`.
template <int Size>
struct Blocks {
  /// One block row of a vector. Lanes from `Size` on hold rubbish that never reaches the others.
  using Vector = simd::Vector<float, Size <= 4 ? 4 : 8>;
  static constexpr int area = Size * Size;

  static Vector column(const float* block, int c) { return simd::load<Vector>(block + c * Size); }

  template <class X>
  static Vector times(const float* block, const X& x) {
    Vector even = column(block, 0) * x[0], odd = column(block, 1) * x[1];
#pragma GCC unroll 4
    for (int c = 2; c < Size; ++c) (c % 2 == 0 ? even : odd) += column(block, c) * x[c];
    return even + odd;
  }

  /// out = keep * out + sign * a * b. `out` may be `a`.
  static void multiply(const float* a, const float* b, float* out, float keep, float sign) {
    Vector columns[Size];
#pragma GCC unroll 6
    for (int c = 0; c < Size; ++c) columns[c] = keep * column(out, c) + sign * times(a, b + c * Size);
#pragma GCC unroll 6
    for (int c = 0; c < Size; ++c) std::memcpy(out + c * Size, &columns[c], Size * sizeof(float));
  }

  /// Gauss-Jordan elimination by columns, with pivoting.
  static void invert(float* block) {
    Vector a[Size], inverse[Size];
    for (int c = 0; c < Size; ++c) {
      a[c] = column(block, c);
      inverse[c] = Vector{};
      inverse[c][c] = 1;
    }
    for (int r = 0; r < Size; ++r) {
      int pivot = r;
      for (int c = r + 1; c < Size; ++c) pivot = std::abs(a[c][r]) > std::abs(a[pivot][r]) ? c : pivot;
      std::swap(a[r], a[pivot]);
      std::swap(inverse[r], inverse[pivot]);
      const float scale = 1 / a[r][r];
      const Vector row = a[r] * scale, inverse_row = inverse[r] * scale;
#pragma GCC unroll 6
      for (int c = 0; c < Size; ++c) {
        const float factor = a[c][r];
        a[c] -= factor * row;
        inverse[c] -= factor * inverse_row;
      }
      a[r] = row;
      inverse[r] = inverse_row;
    }
    for (int c = 0; c < Size; ++c) std::memcpy(block + c * Size, &inverse[c], Size * sizeof(float));
  }
};

/// A square `pattern` with the fill of an incomplete factorisation up to that level.
Pattern filled_pattern(const Pattern& pattern, int fill_level);

/// A block incomplete LU factorisation of a square matrix.
template <int Size>
class Ilu {
 public:
  using B = Blocks<Size>;
  using Vector = typename B::Vector;

  Ilu() = default;
  Ilu(const Pattern& pattern, int fill_level) {
    const Pattern filled = filled_pattern(pattern, fill_level);
    Pattern lower, upper;
    const int rows = filled.rows();
    const auto row_begin = [&](int row) { return filled.columns.begin() + filled.starts[row]; };
    for (int row = 0; row < rows; ++row) {
      lower.columns.insert(lower.columns.end(), row_begin(row),
                           filled.columns.begin() + filled.find(row, row));
      lower.starts.push_back(int(lower.columns.size()));
    }
    // The upper factor is stored backwards, as it is read: each row ends on its inverted diagonal.
    for (int row = rows - 1; row >= 0; --row) {
      for (auto at = row_begin(row + 1); at != row_begin(row) && at[-1] >= row;)
        upper.columns.push_back(*--at);
      upper.starts.push_back(int(upper.columns.size()));
    }
    lower_ = BlockMatrix(Size, std::move(lower));
    upper_ = BlockMatrix(Size, std::move(upper));
  }

  /// `block_at(n)` gives entry n of `pattern`, which is the one that this was made for.
  template <class BlockAt>
  void factor(const Pattern& pattern, const BlockAt& block_at) {
    const int rows = lower_.pattern.rows();
    const Pattern &lower = lower_.pattern, &upper = upper_.pattern;
    std::vector<float*> in_row(rows);
    const auto for_blocks = [&](int row, auto visit) {
      for (int n = lower.starts[row]; n < lower.starts[row + 1]; ++n)
        visit(lower.columns[n], lower_.block(n));
      for (int n = upper.starts[rows - 1 - row]; n < upper.starts[rows - row]; ++n)
        visit(upper.columns[n], upper_.block(n));
    };
    for (int row = 0; row < rows; ++row) {
      for_blocks(row, [&](int column, float* block) { std::fill_n(in_row[column] = block, B::area, 0.0F); });
      for (int n = pattern.starts[row]; n < pattern.starts[row + 1]; ++n)
        std::memcpy(in_row[pattern.columns[n]], block_at(n), B::area * sizeof(float));
      for (int n = lower.starts[row]; n < lower.starts[row + 1]; ++n) {
        const int pivot = lower.columns[n], diagonal = upper.starts[rows - pivot] - 1;
        float* factor = lower_.block(n);
        B::multiply(factor, upper_.block(diagonal), factor, 0, 1);
        for (int m = upper.starts[rows - 1 - pivot]; m < diagonal; ++m) {
          if (float* block = in_row[upper.columns[m]]) B::multiply(factor, upper_.block(m), block, 1, -1);
        }
      }
      B::invert(in_row[row]);
      for_blocks(row, [&](int column, float*) { in_row[column] = nullptr; });
    }
  }

  /// x = (LU)^-1 rhs(row)
  template <class Rhs>
  void solve(const Rhs& rhs, Vector* x) const {
    const int rows = lower_.pattern.rows();
    const int *starts = lower_.pattern.starts.data(), *columns = lower_.pattern.columns.data();
    const float* block = lower_.values.data();
    for (int row = 0, n = 0; row < rows; ++row) {
      Vector sum = rhs(row);
      for (const int end = starts[row + 1]; n < end; ++n, block += B::area)
        sum -= B::times(block, x[columns[n]]);
      x[row] = sum;
    }
    starts = upper_.pattern.starts.data();
    columns = upper_.pattern.columns.data();
    block = upper_.values.data();
    for (int row = rows - 1, n = 0; row >= 0; --row, ++n, block += B::area) {
      Vector sum = x[row];
      for (const int end = starts[rows - row] - 1; n < end; ++n, block += B::area)
        sum -= B::times(block, x[columns[n]]);
      x[row] = B::times(block, sum);
    }
  }

 private:
  BlockMatrix lower_, upper_;
};

}  // namespace inlay::linalg

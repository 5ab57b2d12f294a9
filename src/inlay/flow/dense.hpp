#pragma once

#include <cstddef>
#include <span>

namespace inlay::flow {

/// Adds a square matrix of blocks of that `size` to a larger one of that `order`, in which its block rows and
/// columns begin at `targets`.
void add_blocks(const float* part, std::span<const int> targets, int size, float* matrix, std::size_t order);

/// Eliminates the first `pivots` unknowns of a dense matrix [A B; C D] of that `order`. All matrices are stored by
/// columns. Writes [inverse(A); C inverse(A)] to `forward`, inverse(A) B to `backward`, and
/// D - C inverse(A) B to `update`.
void eliminate(float* matrix, int order, int pivots, float* forward, float* backward, float* update);

/// y = matrix x. Up to 16 numbers past the ends of `matrix` and `y` are touched.
void multiply(const float* matrix, int rows, int columns, const float* x, float* y);

}  // namespace inlay::flow

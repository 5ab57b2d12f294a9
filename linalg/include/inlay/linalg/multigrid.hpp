#pragma once

#include <memory>
#include <span>

#include <inlay/linalg/block_matrix.hpp>
#include <inlay/mesh/ranks/halo.hpp>

namespace inlay::linalg {

/// An approximate inverse of a compact Jacobian: aggregation multigrid with incomplete LU smoothing.
/// All methods are collective.
class Multigrid {
 public:
  /// The matrix has `columns` block columns; `halo` fills those that are not its rows. A level of at most
  /// `coarsest` rows is solved exactly.
  static std::unique_ptr<Multigrid> make(BlockMatrix matrix, const mesh::Halo& halo, int columns, int dim,
                                         int coarsest);
  virtual ~Multigrid() = default;

  /// Write the values here, then call `factor`. The first values also choose the aggregates.
  virtual BlockMatrix& matrix() = 0;
  virtual void factor() = 0;
  /// x = matrix^-1 (scales * rhs), with one scale for each block row.
  virtual void apply(std::span<const double> rhs, std::span<const double> scales, std::span<double> x) = 0;
};

}  // namespace inlay::linalg

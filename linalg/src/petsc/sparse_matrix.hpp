#pragma once

#include <petscmat.h>

#include <span>
#include <string>

#include <inlay/linalg/block_matrix.hpp>
#include <inlay/mesh/ranks/halo.hpp>

namespace inlay::linalg {

/// PETSc's copy of a distributed block matrix: of the type `aij`, unless the options say otherwise. All
/// methods are collective.
class SparseMatrix {
 public:
  /// Makes room for the pattern. The matrix has `columns` block columns; `halo` fills those that are not its
  /// rows.
  SparseMatrix(const BlockMatrix& matrix, const mesh::Halo& halo, int columns, const std::string& prefix);
  ~SparseMatrix() { (void)MatDestroy(&copy_); }
  SparseMatrix(const SparseMatrix&) = delete;
  SparseMatrix& operator=(const SparseMatrix&) = delete;

  /// Takes the values, with each block row divided by its scale.
  void assign(const BlockMatrix& matrix, std::span<const double> scales);
  Mat handle() const { return copy_; }

 private:
  Mat copy_ = nullptr;
  std::vector<PetscInt> numbers_;  // Of each column, among all ranks'.
};

}  // namespace inlay::linalg

#include "petsc/sparse_matrix.hpp"

#include "numbering.hpp"
#include "petsc/session.hpp"

namespace inlay::linalg {

SparseMatrix::SparseMatrix(const BlockMatrix& matrix, const mesh::Halo& halo, int columns,
                           const std::string& prefix) {
  const mesh::Comm& comm = halo.comm();
  const Pattern& pattern = matrix.pattern;
  const PetscInt rows = pattern.rows();
  const Numbering numbering(halo, pattern.rows(), columns);
  numbers_.assign(numbering.columns.begin(), numbering.columns.end());

  std::vector<PetscInt> own(rows), foreign(rows);
  for (int row = 0; row < rows; ++row) {
    for (int n = pattern.starts[row]; n < pattern.starts[row + 1]; ++n)
      ++(pattern.columns[n] < rows ? own : foreign)[row];
  }
  check(MatCreate(MPI_Comm_f2c(comm.handle()), &copy_));
  check(MatSetSizes(copy_, rows * matrix.size, rows * matrix.size, PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetBlockSize(copy_, matrix.size));
  check(MatSetType(copy_, MATAIJ));
  check(MatSetOptionsPrefix(copy_, prefix.c_str()));
  check(MatSetFromOptions(copy_));
  check(MatXAIJSetPreallocation(copy_, matrix.size, own.data(), foreign.data(), nullptr, nullptr));
  check(MatSetOption(copy_, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
}

void SparseMatrix::assign(const BlockMatrix& matrix, std::span<const double> scales) {
  const Pattern& pattern = matrix.pattern;
  const int size = matrix.size;
  INLAY_ASSERT(std::ssize(scales) == pattern.rows());
  std::vector<PetscInt> columns;
  std::vector<PetscScalar> values;  // One block row, by rows.
  check(MatZeroEntries(copy_));
  for (int row = 0; row < pattern.rows(); ++row) {
    const int first = pattern.starts[row], count = pattern.starts[row + 1] - first;
    columns.resize(count);
    values.resize(std::size_t(count) * size * size);
    for (int n = 0; n < count; ++n) {
      columns[n] = numbers_[pattern.columns[first + n]];
      const float* block = matrix.block(first + n);
      for (int v = 0; v < size; ++v) {
        for (int e = 0; e < size; ++e) values[(e * count + n) * size + v] = block[v * size + e] / scales[row];
      }
    }
    check(MatSetValuesBlocked(copy_, 1, &numbers_[row], count, columns.data(), values.data(), ADD_VALUES));
  }
  check(MatAssemblyBegin(copy_, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(copy_, MAT_FINAL_ASSEMBLY));
}

}  // namespace inlay::linalg

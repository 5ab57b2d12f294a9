#include <inlay/mesh/support/basis.hpp>

#include <Eigen/LU>

namespace inlay::mesh {

std::optional<std::array<Point, 3>> reciprocal_basis(const std::array<Point, 3>& edges) {
  Eigen::Matrix3d matrix;
  for (int a = 0; a < 3; ++a) matrix.col(a) << edges[a].x, edges[a].y, edges[a].z;
  if (!(matrix.determinant() > 0)) return std::nullopt;
  const Eigen::Matrix3d inverse = matrix.inverse();
  std::array<Point, 3> rows;
  for (int a = 0; a < 3; ++a) rows[a] = {inverse(a, 0), inverse(a, 1), inverse(a, 2)};
  return rows;
}

}  // namespace inlay::mesh

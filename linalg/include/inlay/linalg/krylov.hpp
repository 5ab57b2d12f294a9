#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include <inlay/linalg/block_matrix.hpp>
#include <inlay/mesh/ranks/halo.hpp>

namespace inlay::linalg {

/// Writes a linear function of its first argument into its second.
using LinearMap = std::function<void(std::span<const double>, std::span<double>)>;

/// A PETSc Krylov solver, right-preconditioned GMRES unless the options say otherwise. Collective.
class Krylov {
 public:
  struct Result {
    int iterations = 0;
    double drop = 1;  ///< The residual over the right-hand side.
    /// Whether the preconditioner stretches some vector hugely, as incomplete factors can at a strong shock,
    /// and the solution suffered from it.
    bool unstable = false;
  };

  /// `size` counts this rank's unknowns. Options that begin with `-<prefix>` apply.
  Krylov(const mesh::Comm& comm, std::size_t size, LinearMap matrix, LinearMap preconditioner, int restart,
         bool flexible, const std::string& prefix, const std::string& options);
  ~Krylov();

  /// Those of `options` that no solver with one of the `prefixes` reads. Throws InputError if one cannot be
  /// set up. Not collective.
  static std::vector<std::string> unused_options(const std::vector<std::string>& prefixes,
                                                 const std::string& options);

  /// Whether the options choose a preconditioner of PETSc's, in place of the given one.
  bool needs_matrix() const;
  /// Whether that is a direct solver.
  bool factors_exactly() const;
  /// Builds it from an approximation to the matrix: `matrix`, with each block row divided by its scale. That
  /// has `columns` block columns, and `halo` fills those that are not its rows. The pattern must stay the
  /// same.
  void set_matrix(const BlockMatrix& matrix, const mesh::Halo& halo, int columns,
                  std::span<const double> scales);

  /// Starts from zero.
  Result solve(std::span<const double> rhs, std::span<double> x, double tolerance, int max_iterations);

  /// The iterations between restarts, at most.
  int restart() const { return restart_; }
  /// Restarts far less often from now on. That takes memory, but each slow mode of a separated flow needs a
  /// vector of its own. Returns false if it has been done already, or the options set the restart.
  bool lengthen();

 private:
  struct Objects;
  std::unique_ptr<Objects> objects_;
  int restart_;
  bool may_lengthen_ = true;
};

}  // namespace inlay::linalg

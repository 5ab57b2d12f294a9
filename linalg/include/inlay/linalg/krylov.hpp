#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include <inlay/mesh/comm.hpp>

namespace inlay::linalg {

/// Writes a linear function of its first argument into its second.
using LinearMap = std::function<void(std::span<const double>, std::span<double>)>;

/// A PETSc Krylov solver, right-preconditioned GMRES unless the options say otherwise. Collective.
class Krylov {
 public:
  struct Result {
    int iterations = 0;
    double drop = 1;  ///< The solver's own estimate of the residual over the right-hand side.
    double gain = 1;  ///< The most that the preconditioned matrix was seen to stretch a vector.

    /// Sound preconditioners have gains up to about ten. Incomplete factors that are unstable, as at a strong
    /// shock, have thousands; in single precision, `drop` is then not to be trusted.
    bool unstable() const { return gain > 100; }
  };

  /// `size` counts this rank's unknowns. Options that begin with `-<prefix>` apply.
  Krylov(const mesh::Comm& comm, std::size_t size, LinearMap matrix, LinearMap preconditioner, int restart,
         bool flexible, const std::string& prefix, const std::string& options);
  ~Krylov();

  /// Those of `options` that neither the flow's solver nor the adjoint's reads. Not collective.
  static std::vector<std::string> unused_options(const std::string& options);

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

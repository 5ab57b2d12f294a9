#pragma once

#include <inlay/flow/operator.hpp>
#include <inlay/linalg/krylov.hpp>
#include <inlay/linalg/multigrid.hpp>

#include "rotation/ring_correction.hpp"

namespace inlay::flow {

/// An approximate inverse of the scaled Jacobian, or of its transpose, made from the compact Jacobian.
///
/// Multigrid needs the least time and memory on plain grids and in 3D. On 2D grids with patches, fringes or
/// boundary layers, an exact factorisation needs so many fewer iterations that it wins. All methods are
/// collective.
class Preconditioner {
 public:
  Preconditioner(const Operator& equations, bool transposed);

  /// If the solver's options choose a preconditioner of PETSc's, every update hands it the compact Jacobian
  /// in place of factoring that. Call it first. The solver must outlive the updates.
  void offer_to(linalg::Krylov& solver);

  /// Rebuilds it at the operator's state. `add_to` may change the matrix first.
  void update(const std::function<void(linalg::BlockMatrix&)>& add_to = {});
  void apply(std::span<const double> rhs, std::span<double> x);

  /// In 3D flow about a rotor, adds a `RingCorrection` of the Krylov solver's `matrix`, or updates a worn
  /// one. Returns whether it did either.
  bool renew_rings(const linalg::LinearMap& matrix);
  void drop_rings() { rings_.reset(); }
  bool has_rings() const { return rings_.has_value(); }

  /// Makes the next update sturdier, after a linear solution has stalled. Returns false if it cannot.
  bool strengthen();
  /// The same, but goes straight to the exact factorisation where there is one.
  bool strengthen_fully() { return can_be_exact_ ? become_exact() : strengthen(); }
  /// Whether it must be updated before it is used: at first, and once it has been strengthened.
  bool is_outdated() const { return outdated_; }
  /// Which cells are neighbours. Needs an update first.
  const linalg::Pattern& pattern() const {
    return (petsc_ != nullptr ? for_petsc_ : multigrid_->matrix()).pattern;
  }
  /// Whether an update costs as much as many iterations.
  bool is_exact() const { return exact_; }
  /// Whether a stalled solution calls for longer restarts, because no exact factorisation is to be had.
  bool needs_long_restarts() const { return equations_.dim() == 3 || petsc_ != nullptr; }

 private:
  bool become_exact();
  void rebuild();

  const Operator& equations_;
  Couplings couplings_;
  std::optional<RingCorrection> rings_;
  bool exact_, can_be_exact_;
  bool outdated_ = true, rebuild_ = true;  // Its values, and its levels.
  double damping_;
  std::unique_ptr<linalg::Multigrid> multigrid_;
  linalg::Krylov* petsc_ = nullptr;
  linalg::BlockMatrix for_petsc_;
};

}  // namespace inlay::flow

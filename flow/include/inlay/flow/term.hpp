#pragma once

#include <functional>
#include <memory>
#include <vector>

#include <inlay/flow/couplings.hpp>
#include <inlay/linalg/block_matrix.hpp>
#include <inlay/mesh/faces.hpp>

namespace inlay::flow {

enum class Scheme {
  second_order,
  first_order,
  second_order_scalar  ///< One face at a time, to measure what SIMD gains.
};

/// Departures from the true equations and their Jacobian, while the state is far from a solution.
struct Aids {
  double dissipation = 0;  ///< Adds to the weight of the second difference.
  double lag = 0;  ///< The share of the turbulence equation's derivatives that are the compact Jacobian's.
};

/// Collects the compact Jacobian, or its transpose.
struct JacobianSink {
  linalg::BlockMatrix& matrix;
  const Couplings& couplings;
};

/// One kind of flux or source over many faces or cells. Arrays hold a state or a residual for each slot,
/// and every method adds to its output.
class Term {
 public:
  virtual ~Term() = default;

  virtual void set_aids(const Aids& aids) = 0;
  /// Moves the faces that read only the first `own_count` slots into a new term. Call it before any other.
  virtual std::unique_ptr<Term> split_off_interior(int own_count) = 0;

  virtual void residual(const double* q, double* r, Scheme scheme) const = 0;
  /// Prepares the next two for the state `q`.
  virtual void linearize(const double* q) = 0;
  /// dr += (dR/dq) dq
  virtual void tangent(const double* q, const double* dq, double* dr) const = 0;
  /// out += (dR/dq)^T weights
  virtual void adjoint(const double* q, const double* weights, double* out) const = 0;
  /// The Jacobian between nearest neighbours. Its dissipation is at least `damping` times first-order
  /// upwind's.
  virtual void compact_jacobian(const double* q, double damping, const JacobianSink& sink) const = 0;
  /// Calls `visit(target, slot)` for each block of the compact Jacobian.
  virtual void couplings(const std::function<void(int, int)>& visit) const = 0;
};

/// A boundary face, and the spare slots whose residuals are minus its outward fluxes.
struct Border {
  mesh::BoundaryFace face;
  int inviscid = 0;
  int viscous = -1;  ///< Only on no-slip walls.
};

/// The spare slots that all terms share.
struct SharedSlots {
  int nowhere = 0;      ///< Takes what no cell wants.
  int free_stream = 0;  ///< Holds the free stream's state.
  int circulation = 0;  ///< Its first component is the point vortex's strength.
};

struct Terms {
  std::vector<std::unique_ptr<Term>> inner;
  std::size_t interior =
      0;  ///< So many of the first read no other rank's cells, and can run while those travel.
  std::vector<std::unique_ptr<Term>> far;  ///< Those that read the circulation, which the others' forces set.
};

/// Turns the faces of a grid into the terms of one part of the flow model.
class TermBuilder {
 public:
  virtual ~TermBuilder() = default;
  virtual void add(const mesh::InnerFace& face) = 0;
  virtual void add(Border& border) = 0;
  virtual void finish(Terms& terms) = 0;
};

}  // namespace inlay::flow

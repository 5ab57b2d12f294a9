#pragma once

#include <optional>
#include <span>

#include <inlay/flow/cell_distances.hpp>
#include <inlay/flow/gas.hpp>
#include <inlay/flow/outputs.hpp>
#include <inlay/flow/solution.hpp>
#include <inlay/mesh/ranks/partition.hpp>

namespace inlay::flow {

/// The discrete flow equations R(q) = F(G(q)) on some compute cells: G fills every ghost and F sums the
/// fluxes. Vectors hold `width()` numbers for each of those cells. Derivatives are taken at the last state
/// that was set.
class Operator {
 public:
  /// A face between two cells, whose flux has a slot of its own.
  struct KeptFace {
    int slot = 0;
    std::array<int, 2> cells{};  ///< The slots that it leaves and enters. Either may be another's, or -1.
    std::array<mesh::Face, 2> sides;
    mesh::Point area;
  };

  /// On this rank's cells. Collective, as are then all methods.
  Operator(const mesh::Composite& composite, const Settings& settings, const mesh::Partition& partition);
  /// On any cells, without communication: for residuals only, of states that are set by a function. With
  /// `keeps_faces`, the flux through each can be read too, and there are no derivatives.
  Operator(const mesh::Composite& composite, const Settings& settings, std::vector<mesh::CellRef> cells,
           std::shared_ptr<CellDistances> distances, bool keeps_faces = false);
  /// On some of the cells of `whole`, without communication. All other cells keep the state that they have
  /// there.
  Operator(const Operator& whole, std::span<const int> cells);
  Operator(const Operator&) = delete;
  Operator& operator=(const Operator&) = delete;

  int dim() const { return dim_; }
  int width() const { return width_; }
  int cell_count() const { return int(cells_.size()); }
  std::size_t size() const { return cells_.size() * width_; }
  /// Whether the cells that it reads beyond its own are constants.
  bool is_part() const { return is_part_; }
  const Settings& settings() const { return settings_; }
  const std::vector<mesh::CellRef>& cells() const { return cells_; }
  const mesh::Slots& slots() const { return slots_; }
  const mesh::Halo& halo() const { return halo_; }
  const mesh::Comm& comm() const { return halo_.comm(); }
  const std::vector<Border>& borders() const { return borders_; }
  /// The total area of each cell's faces.
  const std::vector<double>& perimeters() const { return perimeters_; }

  /// They hold until they are set again.
  void set_aids(const Aids& aids);
  /// Turns the free stream, and the directions of lift and drag, to that incidence in degrees.
  void set_alpha(double alpha);
  /// Whether the stream still enters and leaves by the faces that it did when the equations were built. They
  /// are then those that the present incidence would give.
  bool suits_alpha() const;
  void set_state(std::span<const double> q);
  /// Asks `state(cell, out)` for each compute cell that is read. The point vortex keeps the given `lift`.
  void set_state(const std::function<void(const mesh::CellRef&, double*)>& state, double lift);
  const double* state(int slot) const { return &q_[std::size_t(slot) * width_]; }

  /// The flux out of each cell. It stays valid, with the boundary fluxes, until the next call.
  std::span<const double> residual(Scheme scheme = Scheme::second_order);
  /// The flux out through a boundary face's slot.
  State boundary_flux(int slot) const;
  const std::vector<KeptFace>& kept_faces() const { return faces_; }
  /// Inviscid and viscous together, but for the turbulence model's own transport.
  const double* flux(const KeptFace& face) const { return &r_[std::size_t(face.slot) * width_]; }
  /// Each cell's part of an output, to within a constant.
  std::vector<double> output_by_cell(Objective objective) const;
  /// See `Settings::slope_with_lift`.
  double output(Objective objective) const { return value(objectives_[int(objective)]); }
  /// On the walls that count, or on any others.
  Forces forces() const { return forces(outputs_); }
  Forces forces(const Outputs& of) const;

  /// (dR/dq) dq. This and the next three results stay valid until another of them is called.
  std::span<const double> tangent(std::span<const double> dq);
  /// dR/dalpha, per radian.
  std::span<const double> alpha_tangent();
  /// The change in lift that goes with the last of those two, without the turn of its direction.
  double lift_tangent() const;
  /// dJ/dalpha per radian at a fixed state, as the directions of lift and drag turn.
  double turning(Objective objective) const;
  /// (dR/dq)^T psi
  std::span<const double> adjoint(std::span<const double> psi);
  /// (dJ/dq)^T
  std::span<const double> gradient(Objective objective);
  /// Adds d(J - psi . R)/dx of this rank's cells to `nodes`, at a fixed state and fixed wall distances.
  /// Returns the derivative by each node's wall distance, in turbulent flow. Call it after `residual`;
  /// `whole_state` is the same state as a field.
  mesh::Field pull_back(Objective objective, std::span<const double> psi, const mesh::Field& whole_state,
                        mesh::MetricsTranspose& nodes);

  /// An empty matrix with room for `compact_jacobian`. Its columns are slots.
  linalg::BlockMatrix compact_matrix(const Couplings& couplings) const;
  void compact_jacobian(const JacobianSink& sink, double damping) const;

 private:
  void build();
  void linearize();
  double value(const Output& wanted, bool friction_only = false) const;
  double local_sum(const Output& output, const std::vector<double>& rows, bool friction_only = false) const;
  void seed(const Output& output, double weight);
  std::span<const double> finish_tangent(double lift_change);
  std::span<const double> finish_adjoint();
  double* slot_of(std::vector<double>& values, int slot) const { return &values[std::size_t(slot) * width_]; }

  Settings settings_;
  int dim_, width_;
  std::vector<mesh::CellRef> cells_;
  mesh::Slots slots_;
  std::shared_ptr<CellDistances> distances_;
  mesh::Halo halo_;
  SharedSlots shared_;
  Terms terms_;
  std::vector<Border> borders_;
  std::vector<KeptFace> faces_;
  std::vector<double> perimeters_;
  Outputs outputs_;
  std::array<Output, objective_count> objectives_;
  double built_alpha_ = 0;
  Outputs whole_;  // Of every wall, if there is a point vortex.
  double vortex_per_lift_ = 0;
  bool is_part_ = false, keeps_faces_ = false, linearized_ = false;
  double lift_ = 0;                             // That the point vortex has.
  std::vector<double> q_, r_, input_, output_;  // For every slot.
};

}  // namespace inlay::flow

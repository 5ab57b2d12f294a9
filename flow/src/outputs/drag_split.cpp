// Entropy drag is carried with the mass flux; what a cell makes is the net flux out of it.

#include <inlay/flow/diagnostics.hpp>

#include "boundary/boundary_data.hpp"
#include "outputs/entropy_flux.hpp"
#include "outputs/loads.hpp"
#include "outputs/wake.hpp"
#include "outputs/without_distances.hpp"

namespace inlay::flow {
namespace {

/// A captured shock spreads its entropy, and its wiggles, over about this many cells to each side.
constexpr int shock_reach = 3;

/// How well the shares of overlapping cells are known.
constexpr double share_error = 0.1;

class Splitter {
 public:
  explicit Splitter(Operator& equations)
      : equations_(equations),
        fluxes_(equations),
        composite_(equations.slots().composite()),
        dim_(equations.dim()),
        production_(equations.slots().count()),
        mixing_(production_.size()),
        outflows_(production_.size()),
        pressure_gradient_(production_.size()),
        interface_(production_.size(), -1),
        leaks_(composite_.grid().blocks.size()) {
    // The same walk as the operator's gives the same slots, apart from its spares.
    mesh::Slots slots = equations.slots();
    mesh::for_each_face(
        equations.cells(), slots, [&](const mesh::InnerFace& face) { add(face); },
        [](const mesh::BoundaryFace&) {});
    for (const Border& border : equations.borders()) {
      const int cell = border.face.slots[0];
      const State flux = equations.boundary_flux(border.inviscid);
      add_outflow(cell, flux, 1);
      if (flux[0] <= 0 || border.face.kind == mesh::BoundaryKind::symmetry) continue;
      production_[cell] += flux[0] * entropy_drag(equations.settings(), entropy(equations.state(cell), dim_));
      mixing_[cell] += flux[0] * fluxes_.mixing_drag(equations.state(cell));
    }
  }

  DragSplit split(const mesh::Partition& partition, std::span<const mesh::SharedVolume> shared) {
    const mesh::Grid& grid = composite_.grid();
    std::vector<double> kept(equations_.cell_count(), 1), doubled(leaks_.size()), touched(leaks_.size());
    for (const auto& [stored, other, part] : shared) {
      const int cell = equations_.slots().own(stored);
      if (cell < 0) continue;
      // The fringes' fluxes lack as much as is made twice.
      const int block = named_after(composite_.hierarchy().level_cell(stored).root, other);
      kept[cell] -= part;
      leaks_[block] += part * production_[cell];
      doubled[block] += part * std::abs(production_[cell]);
      touched[block] = 1;
    }
    const std::vector<char> in_shock = shock_cells();
    const bool heated = is_heated(grid);  // Entropy then tells nothing of drag.
    DragSplit result;
    for (int cell = 0; cell < equations_.cell_count(); ++cell) {
      const int block = interface_[cell];
      if (block >= 0) touched[block] = 1;
      const double viscous = viscous_production(cell) + mixing_[cell];
      result.viscous += kept[cell] * viscous;
      (in_shock[cell] != 0 ? result.shocks
       : block >= 0        ? leaks_[block]
                           : result.smooth) += kept[cell] * (production_[cell] - viscous);
    }
    const mesh::Comm& comm = equations_.comm();
    comm.sum(leaks_);
    comm.sum(doubled);
    comm.sum(touched);
    result.viscous = comm.sum(result.viscous);
    result.shocks = comm.sum(result.shocks);
    result.smooth = comm.sum(result.smooth) + result.viscous;
    result.total = result.shocks + result.smooth;
    for (int b = 0; b < leaks_.size(); ++b) {
      if (touched[b] > 0)
        result.interfaces.push_back(
            {grid.blocks[b].name, leaks_[b], heated ? HUGE_VAL : share_error * doubled[b]});
      result.total += leaks_[b];
    }
    if (dim_ == 3) add_wake(in_shock, kept, result);
    result.production = partition.field_of(std::span(production_).first(equations_.cell_count()));
    return result;
  }

 private:
  /// Behind the control volume, entropy is made by the decay of the trailing vortices, whose energy is
  /// already counted as induced drag. The volume holds the walls and every shock.
  void add_wake(const std::vector<char>& in_shock, std::span<const double> kept, DragSplit& result) const {
    std::vector<char> inside = ahead_of_wake(equations_);
    double viscous = 0;
    for (int cell = 0; cell < equations_.cell_count(); ++cell) {
      if (in_shock[cell] != 0) inside[cell] = 1;
      if (inside[cell] != 0) viscous += kept[cell] * viscous_production(cell);
    }
    equations_.halo().fill(inside.data(), 1);
    const WakeDrag wake = drag_leaving(equations_, inside, kept);
    result.induced = wake.induced;
    result.viscous = equations_.comm().sum(viscous) + wake.mixing;
    result.at_boundaries = wake.at_boundaries;
    result.vortex_decay = result.total - wake.entropy;
  }

  /// In steady flow, a cell's net inviscid flux is what friction and heat conduction put in.
  double viscous_production(int cell) const {
    if (equations_.settings().model == Model::euler) return 0;
    return fluxes_.drag_seen_from(equations_.state(cell), outflows_[cell], {});
  }

  void add_outflow(int slot, const State& flux, double sign) {
    for (int v = 0; v < dim_ + 2; ++v) outflows_[slot][v] += sign * flux[v];
  }

  /// The block that an interface is named after: the finer of the two, or else the smaller.
  int named_after(int first, int second) const {
    const mesh::Grid& grid = composite_.grid();
    const auto rank = [&](int b) { return std::tuple(-grid.place(b).level, grid.blocks[b].cells.size(), b); };
    return std::ranges::min(first, second, {}, rank);
  }

  int interface_block(const mesh::InnerFace& face) const {
    if (face.target >= 0) return face.stored.block;
    const auto donors = composite_.stencil(face.right);
    return named_after(face.left.root, std::ranges::max(donors, {}, &mesh::Weighted::weight).cell.root);
  }

  void add(const mesh::InnerFace& face) {
    const int left = face.slots[0], right = face.slots[1];
    const double *ql = equations_.state(left), *qr = equations_.state(right);
    const State inviscid = fluxes_.inviscid_flux(face);
    const double flux = fluxes_.drag_through(face, inviscid);
    add_outflow(left, inviscid, 1);
    const mesh::Point rise = (pressure(qr, dim_) - pressure(ql, dim_)) * face.area;
    production_[left] += flux;
    pressure_gradient_[left] += rise;
    if (face.target >= 0) {
      add_outflow(face.target, inviscid, -1);
      production_[face.target] -= flux;
      pressure_gradient_[face.target] += rise;
      neighbours_.emplace_back(left, face.target);
    }
    if (face.target == right) return;
    const int block = interface_[left] = interface_block(face);
    if (face.target >= 0) interface_[face.target] = block;
    // What leaves through a fringe should come back through the other side's. Interpolation makes the
    // difference.
    if (face.target < 0) leaks_[block] -= flux;
  }

  /// Cells near where the flow meets a rising pressure at the speed of sound or more (Lovely and Haimes).
  std::vector<char> shock_cells() const {
    std::vector<char> marked(production_.size());
    for (int cell = 0; cell < equations_.cell_count(); ++cell) {
      const double* q = equations_.state(cell);
      const mesh::Point& gradient = pressure_gradient_[cell];
      const bool steep = norm(gradient) > 1e-3 * pressure(q, dim_) * equations_.perimeters()[cell];
      const double normal_mach = dot(velocity(q, dim_), normalized(gradient)) / sound_speed(q, dim_);
      marked[cell] = steep && normal_mach > 0.9 ? 1 : 0;
    }
    for (int pass = 0; pass < shock_reach; ++pass) {
      equations_.halo().fill(marked.data(), 1);
      std::vector<char> wider = marked;
      for (const auto& [a, b] : neighbours_) {
        if (marked[a] != 0 || marked[b] != 0) wider[a] = wider[b] = 1;
      }
      marked = std::move(wider);
    }
    return marked;
  }

  Operator& equations_;
  EntropyFlux fluxes_;
  const mesh::Composite& composite_;
  int dim_;
  std::vector<double> production_;
  std::vector<double> mixing_;   // What a wake that leaves from the cell has yet to make.
  std::vector<State> outflows_;  // The net inviscid flux.
  std::vector<mesh::Point> pressure_gradient_;
  std::vector<int> interface_;
  std::vector<double> leaks_;  // By block.
  std::vector<std::pair<int, int>> neighbours_;
};

}  // namespace

DragSplit split_drag(const mesh::Comm& comm, const mesh::Grid& grid, const mesh::Overset& overset,
                     const Settings& settings, const mesh::Field& state,
                     std::span<const mesh::SharedVolume> shared) {
  const mesh::Composite composite(grid, overset);
  const mesh::Partition partition(comm, composite);
  Operator equations(composite, without_wall_distances(settings), partition);
  equations.set_state(partition.take(state));
  equations.residual();
  return Splitter(equations).split(partition, shared);
}

}  // namespace inlay::flow

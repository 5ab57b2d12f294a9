// Entropy drag is carried with the mass flux; what a cell makes is the net flux out of it.

#include <inlay/flow/diagnostics.hpp>

#include "boundary/boundary_data.hpp"
#include "outputs/loads.hpp"
#include "physics/split_flux.hpp"
#include "physics/thin_layers.hpp"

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
      const double s = entropy(equations.state(cell), dim_), leaving = entropy_drag(equations.settings(), s);
      production_[cell] += flux[0] * leaving;
      mixing_[cell] += flux[0] * (leaving - drag_of(s));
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
      const double viscous = viscous_production(cell);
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
    result.production = partition.field_of(std::span(production_).first(equations_.cell_count()));
    return result;
  }

 private:
  /// Oswatitsch's integrand has an infinite slope where the total pressure falls to the free stream's static
  /// pressure, as it does in boundary layers and wakes. Viscous flow therefore takes its linear part.
  double drag_of(double s) const {
    const Settings& settings = equations_.settings();
    if (settings.model == Model::euler) return entropy_drag(settings, s);
    return s / ((gamma - 1) * free_speed(settings) * dynamic_pressure(settings) * settings.reference_area);
  }

  /// The drag that `flux` carries through `area`, as a cell with that state sees it: the convected drag, plus
  /// the flux's excess over the state's own in entropy variables (Tadmor 2003). Without that excess, entropy
  /// that dissipation only moves would seem to be destroyed here and made there.
  double drag_seen_from(const double* state, const State& flux, const mesh::Point& area) const {
    constexpr double step = 1e-6;
    const double s = entropy(state, dim_), density = flow::density(state),
                 pressure = flow::pressure(state, dim_);
    const double slope = (drag_of(s + step) - drag_of(s - step)) / (2 * step);
    const mesh::Point u = velocity(state, dim_);
    const double own_mass = density * dot(u, area), kinetic = dot(u, u) / 2;
    const double mass = flux[0] - own_mass;
    const mesh::Point momentum = velocity(flux.data(), dim_) - own_mass * u - pressure * area;
    const double energy =
        flux[energy_index(dim_)] - own_mass * (gamma / (gamma - 1) * pressure / density + kinetic);
    const double heat = kinetic * mass - dot(u, momentum) + energy;
    return drag_of(s) * flux[0] + slope * ((gamma - 1) * density / pressure * heat - gamma * mass);
  }

  /// In steady flow, a cell's net inviscid flux is what friction and heat conduction put in.
  double viscous_production(int cell) const {
    if (equations_.settings().model == Model::euler) return 0;
    return drag_seen_from(equations_.state(cell), outflows_[cell], {}) + mixing_[cell];
  }

  template <int Dim, bool Matrix>
  State inviscid_flux(const mesh::InnerFace& face) const {
    State flux{};
    if (face.area == mesh::Point{}) return flux;
    std::array<Primitive<double, Dim>, 4> q{};
    for (int n = 0; n < 4; ++n) std::copy_n(equations_.state(face.slots[n]), q[n].size(), q[n].begin());
    const Settings& settings = equations_.settings();
    const InnerMetrics<double, Dim> metrics{
        coordinates<Dim>(face.area), norm(face.area),
        Matrix ? 0 : thin_layer_weight(composite_, face, damped_k4(settings))};
    std::ranges::copy(InnerFlux<Dim, Matrix>(settings).flux(q, metrics), flux.begin());
    return flux;
  }

  State inviscid_flux(const mesh::InnerFace& face) const {
    if (equations_.settings().model == Model::euler)
      return dim_ == 2 ? inviscid_flux<2, false>(face) : inviscid_flux<3, false>(face);
    return dim_ == 2 ? inviscid_flux<2, true>(face) : inviscid_flux<3, true>(face);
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
    const State inviscid = inviscid_flux(face);
    const bool physical = density(qr) > 0 && pressure(qr, dim_) > 0;
    const double flux =
        (drag_seen_from(ql, inviscid, face.area) + drag_seen_from(physical ? qr : ql, inviscid, face.area)) /
        2;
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
  Settings plain = settings;
  // The split reads no turbulence source, and true distances are most of the cost of setting one up.
  plain.wall_distance = [](const mesh::Point&) { return 1.0; };
  Operator equations(composite, plain, partition);
  equations.set_state(partition.take(state));
  equations.residual();
  return Splitter(equations).split(partition, shared);
}

}  // namespace inlay::flow

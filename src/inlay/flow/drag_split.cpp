// Entropy drag is carried with the mass flux; what a cell makes is the net flux out of it.

#include <inlay/flow/diagnostics.hpp>

#include <inlay/flow/loads.hpp>
#include <inlay/flow/split_flux.hpp>
#include <inlay/flow/thin_layers.hpp>

namespace inlay::flow {
namespace {

/// A captured shock spreads its entropy, and its wiggles, over about this many cells to each side.
constexpr int shock_reach = 3;

class Splitter {
 public:
  explicit Splitter(Operator& equations)
      : equations_(equations),
        composite_(equations.slots().composite()),
        dim_(equations.dim()),
        production_(equations.slots().count()),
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
      const double mass = equations.boundary_flux(border.inviscid)[0];
      if (mass > 0 && border.face.kind != mesh::BoundaryKind::symmetry)
        production_[cell] += mass * drag_at(cell);
    }
  }

  DragSplit split(const mesh::Partition& partition) {
    const mesh::Grid& grid = composite_.grid();
    const std::vector<char> in_shock = shock_cells();
    DragSplit result;
    std::vector<double> touched(leaks_.size());
    for (int cell = 0; cell < equations_.cell_count(); ++cell) {
      const int block = interface_[cell];
      if (block >= 0) touched[block] = 1;
      (in_shock[cell] != 0 ? result.shocks : block >= 0 ? leaks_[block] : result.smooth) += production_[cell];
    }
    const mesh::Comm& comm = equations_.comm();
    comm.sum(leaks_);
    comm.sum(touched);
    result.shocks = comm.sum(result.shocks);
    result.smooth = comm.sum(result.smooth);
    result.total = result.shocks + result.smooth;
    for (int b = 0; b < leaks_.size(); ++b) {
      if (touched[b] > 0) result.interfaces.push_back({grid.blocks[b].name, leaks_[b]});
      result.total += leaks_[b];
    }
    result.production = mesh::Field(grid);
    partition.gather(std::span(production_).first(equations_.cell_count()), result.production);
    return result;
  }

 private:
  double drag_at(int slot) const {
    return entropy_drag(equations_.settings(), entropy(equations_.state(slot), dim_));
  }

  /// The drag that the scheme's own flux carries through a face, as the mean of what the two sides see: the
  /// convected drag, plus the flux's excess over the side's own in entropy variables (Tadmor 2003). Without
  /// that excess, entropy that dissipation only moves would seem to be destroyed here and made there.
  template <int Dim, bool Matrix>
  double drag_flux(const mesh::InnerFace& face) const {
    if (face.area == mesh::Point{}) return 0;
    std::array<std::array<double, Dim + 2>, 4> q{};
    for (int n = 0; n < 4; ++n) std::copy_n(equations_.state(face.slots[n]), Dim + 2, q[n].begin());
    std::array<double, Dim + 2> area{};
    for (int a = 0; a < Dim; ++a) area[a] = face.area[a];
    area[Dim] = norm(face.area);
    const Settings& settings = equations_.settings();
    if (!Matrix) area[Dim + 1] = thin_layer_weight(composite_, face, damped_k4(settings));
    const auto flux = InnerFlux<Dim, Matrix>(settings).flux(q, area);
    const auto seen_from = [&](const std::array<double, Dim + 2>& side) {
      constexpr double step = 1e-6;
      const double s = entropy(side.data(), Dim);
      const double slope = (entropy_drag(settings, s + step) - entropy_drag(settings, s - step)) / (2 * step);
      auto excess = euler_flux<Dim>(side, area);
      for (int v = 0; v < Dim + 2; ++v) excess[v] = flux[v] - excess[v];
      const double heat =
          0.5 * along<Dim>(side, &side[1]) * excess[0] - along<Dim>(excess, &side[1]) + excess[Dim + 1];
      return entropy_drag(settings, s) * flux[0] +
             slope * ((gamma - 1) * side[0] / side[Dim + 1] * heat - gamma * excess[0]);
    };
    const bool physical = q[1][0] > 0 && q[1][Dim + 1] > 0;
    return (seen_from(q[0]) + seen_from(q[physical ? 1 : 0])) / 2;
  }

  double drag_flux(const mesh::InnerFace& face) const {
    if (equations_.settings().model == Model::euler)
      return dim_ == 2 ? drag_flux<2, false>(face) : drag_flux<3, false>(face);
    return dim_ == 2 ? drag_flux<2, true>(face) : drag_flux<3, true>(face);
  }

  /// The block that an interface is named after: the finer of the two, or else the smaller.
  int interface_block(const mesh::InnerFace& face) const {
    if (face.target >= 0) return face.stored.block;
    const mesh::Grid& grid = composite_.grid();
    const auto donors = composite_.stencil(face.right);
    const int donor = std::ranges::max(donors, {}, &mesh::Weighted::weight).cell.root;
    const auto rank = [&](int b) { return std::tuple(-grid.place(b).level, grid.blocks[b].cells.size(), b); };
    return std::ranges::min(face.left.root, donor, {}, rank);
  }

  void add(const mesh::InnerFace& face) {
    const int left = face.slots[0], right = face.slots[1];
    const double *ql = equations_.state(left), *qr = equations_.state(right);
    const double flux = drag_flux(face);
    const mesh::Point rise = (qr[dim_ + 1] - ql[dim_ + 1]) * face.area;
    production_[left] += flux;
    pressure_gradient_[left] += rise;
    if (face.target >= 0) {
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
      const bool steep = norm(gradient) > 1e-3 * q[dim_ + 1] * equations_.perimeters()[cell];
      const double normal_mach =
          dot(velocity(q, dim_), normalized(gradient)) / std::sqrt(gamma * q[dim_ + 1] / q[0]);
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
  std::vector<mesh::Point> pressure_gradient_;
  std::vector<int> interface_;
  std::vector<double> leaks_;  // By block.
  std::vector<std::pair<int, int>> neighbours_;
};

}  // namespace

DragSplit split_drag(const mesh::Comm& comm, const mesh::Grid& grid, const mesh::Overset& overset,
                     const Settings& settings, const mesh::Field& state) {
  const mesh::Composite composite(grid, overset);
  const mesh::Partition partition(comm, composite);
  Settings plain = settings;
  // The split reads no turbulence source, and true distances are most of the cost of setting one up.
  plain.wall_distance = [](const mesh::Point&) { return 1.0; };
  Operator equations(composite, plain, partition);
  equations.set_state(partition.take(state));
  equations.residual();
  return Splitter(equations).split(partition);
}

}  // namespace inlay::flow

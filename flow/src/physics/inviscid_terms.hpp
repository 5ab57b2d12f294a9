#pragma once

#include <map>

#include <inlay/flow/gas.hpp>

#include "boundary/boundary_data.hpp"
#include "physics/inviscid_kernels.hpp"
#include "physics/models.hpp"
#include "physics/split_flux.hpp"
#include "physics/thin_layers.hpp"

namespace inlay::flow {

/// The Euler equations' fluxes. Instantiated in one source file for each dimension and dissipation.
template <int Dim, bool Matrix>
class InviscidTerms final : public TermBuilder {
 public:
  explicit InviscidTerms(const ModelContext& context)
      : settings_(context.settings),
        composite_(context.slots.composite()),
        shared_(context.shared),
        stride_(equation_count(settings_.model, Dim)),
        inner_(Inner(settings_), stride_, shared_.nowhere),
        symmetry_({Inner(settings_)}, stride_, shared_.nowhere),
        wall_({settings_.damping > 0}, stride_, shared_.nowhere) {}

  void add(const mesh::InnerFace& face) override {
    if (face.area == mesh::Point{}) return;  // Collapsed onto an axis.
    auto constants = area_constants<Dim + 2>(face.area);
    if (!Matrix) constants.back() = thin_layer_weight(composite_, face, damped_k4(settings_));
    inner_.add(face.slots, face.slots[0], face.target, constants);
  }

  void add(Border& border) override {
    const mesh::BoundaryFace& face = border.face;
    if (face.area == mesh::Point{}) return;
    if (mesh::is_wall(face.kind)) {
      auto constants = area_constants<Dim + 2>(face.area);
      constants.back() = settings_.model != Model::euler && face.kind == mesh::BoundaryKind::wall ? 0 : 0.5;
      wall_.add(face.slots, face.slots[0], border.inviscid, constants);
    } else if (face.kind == mesh::BoundaryKind::symmetry) {
      symmetry_.add(face.slots, face.slots[0], border.inviscid, area_constants<Dim + 2>(face.area));
    } else {
      add_open(face, border.inviscid);
    }
  }

  void finish(Terms& terms) override {
    hand_over(inner_, terms.inner);
    hand_over(symmetry_, terms.inner);
    hand_over(wall_, terms.inner);
    for (auto& [kind, sweep] : open_) hand_over(sweep, terms.far);
  }

 private:
  using Inner = InnerFlux<Dim, Matrix>;
  using Open = OpenFlux<Dim>;

  template <int Count>
  static std::array<double, Count> area_constants(const mesh::Point& area) {
    std::array<double, Count> constants{};
    for (int a = 0; a < Dim; ++a) constants[a] = area[a];
    constants[Dim] = norm(area);
    return constants;
  }

  /// Inflow and outflow conditions hold only where subsonic flow crosses squarely; elsewhere the waves
  /// decide.
  mesh::BoundaryKind well_posed_kind(const mesh::BoundaryFace& face) const {
    using enum mesh::BoundaryKind;
    if (face.kind == extrapolate) return extrapolate;
    const double leaving = dot(drag_direction(settings_), normalized(face.area));
    const bool square = (face.kind == inflow && leaving < -0.9) || (face.kind == outflow && leaving > 0.9);
    return square && settings_.mach < 1 && !uses_vortex(settings_, Dim) ? face.kind : farfield;
  }

  void add_open(const mesh::BoundaryFace& face, int row) {
    auto constants = area_constants<Open::constants>(face.area);
    const mesh::Point arm =
        uses_vortex(settings_, Dim) ? face.centre - settings_.moment_center : mesh::Point{};
    // Without a vortex, any position that keeps its formula finite will do.
    const mesh::Point position = arm == mesh::Point{} ? drag_direction(settings_) : arm;
    constants[Open::position] = position.x;
    constants[Open::position + 1] = position.y;
    const auto given = prescribed_state(composite_, settings_, face);
    const mesh::BoundaryKind kind = given ? face.kind : well_posed_kind(face);
    if (given) {
      std::copy_n(given->begin(), Dim + 2, &constants[Open::excess]);
    } else if (settings_.exterior && kind == mesh::BoundaryKind::farfield) {
      const State uniform = free_stream(settings_, Dim);
      State exterior = uniform;
      settings_.exterior(face.centre, exterior.data());
      for (int v = 0; v < Dim + 2; ++v) constants[Open::excess + v] = exterior[v] - uniform[v];
    }
    // A given state does not turn with the free stream, so it is added to a slot that stays zero.
    const int base = given ? shared_.nowhere : shared_.free_stream;
    open_.try_emplace(kind, Open{kind, heated_}, stride_, shared_.nowhere)
        .first->second.add({face.slots[0], base, shared_.circulation}, face.slots[0], row, constants);
  }

  const Settings& settings_;
  const mesh::Composite& composite_;
  SharedSlots shared_;
  int stride_;
  bool heated_ = is_heated(composite_.grid());
  Sweep<Inner> inner_;
  Sweep<SymmetryFlux<Dim, Inner>> symmetry_;
  Sweep<WallFlux<Dim>> wall_;
  std::map<mesh::BoundaryKind, Sweep<Open>> open_;
};

template <int Dim, bool Matrix>
std::unique_ptr<TermBuilder> inviscid_terms(const ModelContext& context) {
  return std::make_unique<InviscidTerms<Dim, Matrix>>(context);
}

}  // namespace inlay::flow

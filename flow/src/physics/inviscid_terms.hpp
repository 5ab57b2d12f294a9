#pragma once

#include <map>

#include <inlay/flow/gas.hpp>

#include "boundary/boundary_data.hpp"
#include "boundary/open_flux.hpp"
#include "boundary/wall_flux.hpp"
#include "physics/face_list.hpp"
#include "physics/split_flux.hpp"
#include "physics/thin_layers.hpp"

namespace inlay::flow {

/// The Euler equations' fluxes. Instantiated in one source file for each dimension and dissipation.
template <int Dim, bool Matrix>
class InviscidTerms final : public TermBuilder {
 public:
  explicit InviscidTerms(const ModelContext& context)
      : context_(context),
        settings_(context.settings),
        composite_(context.slots.composite()),
        shared_(context.shared),
        stride_(equation_count(settings_.model, Dim)),
        inner_(Inner(settings_), stride_, context_),
        symmetry_({Inner(settings_)}, stride_, context_),
        wall_({settings_.damping > 0}, stride_, context_) {}

  void add(const mesh::InnerFace& face) override {
    if (face.area == mesh::Point{}) return;  // Collapsed onto an axis.
    const double least_second = Matrix ? 0 : thin_layer_weight(composite_, face, damped_k4(settings_));
    inner_.add(face.slots, face.source, face.target,
               {coordinates<Dim>(face.area), norm(face.area), least_second, sweep(face)},
               [this, face](const auto& by, mesh::MetricsTranspose& nodes) {
                 pull_back_area(face, by, nodes);
                 if (!Matrix)
                   pull_back_thin_layer(composite_, face, damped_k4(settings_), by.least_second, nodes);
               });
  }

  void add(Border& border) override {
    const mesh::BoundaryFace& face = border.face;
    if (face.area == mesh::Point{}) return;
    const auto pull_back = [this, &face](const auto& by, mesh::MetricsTranspose& nodes) {
      pull_back_area(face, by, nodes);
    };
    if (mesh::is_wall(face.kind)) {
      const bool slips = settings_.model == Model::euler || face.kind != mesh::BoundaryKind::wall;
      wall_.add(face.slots, face.slots[0], border.inviscid,
                {coordinates<Dim>(face.area), norm(face.area), slips ? 0.5 : 0, sweep(face)}, pull_back);
    } else if (face.kind == mesh::BoundaryKind::symmetry) {
      symmetry_.add(face.slots, face.slots[0], border.inviscid,
                    {coordinates<Dim>(face.area), norm(face.area), 0, sweep(face)}, pull_back);
    } else {
      add_open(face, border.inviscid);
    }
  }

  void finish(Terms& terms) override {
    inner_.finish(terms.inner);
    symmetry_.finish(terms.inner);
    wall_.finish(terms.inner);
    for (auto& [kind, faces] : open_) faces.finish(terms.far);
  }

 private:
  using Inner = InnerFlux<Dim, Matrix>;
  using Open = OpenFlux<Dim>;

  double sweep(const auto& face) const { return context_.frame.sweep(face.stored, face.face); }

  void pull_back_area(const auto& face, const auto& by, mesh::MetricsTranspose& nodes) const {
    context_.frame.pull_back_sweep(face.stored, face.face, by.sweep, nodes);
    nodes.add_area(face.stored, face.face, point_of(by.area) + by.size * normalized(face.area));
  }

  /// Inflow and outflow conditions hold only where subsonic flow crosses squarely; elsewhere the waves
  /// decide.
  mesh::BoundaryKind well_posed_kind(const mesh::BoundaryFace& face) const {
    using enum mesh::BoundaryKind;
    if (face.kind == extrapolate) return extrapolate;
    const bool square = crossing_of(settings_, face.kind, face.area).square;
    return square && settings_.mach < 1 && !uses_vortex(settings_, Dim) ? face.kind : farfield;
  }

  void add_open(const mesh::BoundaryFace& face, int row) {
    const mesh::Point arm =
        uses_vortex(settings_, Dim) ? face.centre - settings_.moment_center : mesh::Point{};
    // Without a vortex, any position that keeps its formula finite will do.
    const mesh::Point position = arm == mesh::Point{} ? drag_direction(settings_) : arm;
    typename Open::template Metrics<double> metrics{
        coordinates<Dim>(face.area), norm(face.area), coordinates<2>(position), {}, sweep(face)};
    const auto given = prescribed_state(composite_, settings_, face);
    const mesh::BoundaryKind kind = given ? face.kind : well_posed_kind(face);
    if (given) {
      std::copy_n(given->begin(), Open::size, metrics.excess.begin());
    } else if (settings_.exterior && kind == mesh::BoundaryKind::farfield) {
      const State uniform = free_stream(settings_, Dim);
      State exterior = uniform;
      settings_.exterior(face.centre, exterior.data());
      for (int v = 0; v < Open::size; ++v) metrics.excess[v] = exterior[v] - uniform[v];
    }
    // A given state does not turn with the free stream, so it is added to a slot that stays zero.
    const int base = given ? shared_.nowhere : shared_.free_stream;
    const auto pull_back = [this, &face, arm](const auto& by, mesh::MetricsTranspose& nodes) {
      pull_back_area(face, by, nodes);
      if (arm != mesh::Point{}) nodes.add_face_centre(face.stored, face.face, point_of(by.from_vortex));
      const mesh::Point by_velocity = velocity(by.excess.data(), Dim);
      nodes.add_area(face.stored, face.face, prescribed_by_area(composite_, settings_, face, by_velocity));
    };
    open_
        .try_emplace(kind, Open{kind, heated_, is_rotor(settings_) ? reference_speed(settings_) : 0}, stride_,
                     context_)
        .first->second.add({face.slots[0], base, shared_.circulation}, face.slots[0], row, metrics,
                           pull_back);
  }

  const ModelContext& context_;
  const Settings& settings_;
  const mesh::Composite& composite_;
  SharedSlots shared_;
  int stride_;
  bool heated_ = is_heated(composite_.grid());
  FaceList<Inner> inner_;
  FaceList<SymmetryFlux<Dim, Inner>> symmetry_;
  FaceList<WallFlux<Dim>> wall_;
  std::map<mesh::BoundaryKind, FaceList<Open>> open_;
};

template <int Dim, bool Matrix>
std::unique_ptr<TermBuilder> inviscid_terms(const ModelContext& context) {
  return std::make_unique<InviscidTerms<Dim, Matrix>>(context);
}

}  // namespace inlay::flow

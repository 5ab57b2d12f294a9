#pragma once

#include <inlay/mesh/metrics.hpp>

#include "boundary/boundary_data.hpp"
#include "physics/face_list.hpp"
#include "physics/viscous_kernels.hpp"

namespace inlay::flow {

/// The viscous fluxes. Their metrics come from areas and volumes, not from the positions of centres, because
/// on a curved wall the centres of two levels can lie many cell heights apart.
template <int Dim, bool Turbulent, bool Quadratic>
class ViscousTerms final : public TermBuilder {
 public:
  explicit ViscousTerms(const ModelContext& context)
      : settings_(context.settings),
        frame_(context.frame),
        slots_(context.slots),
        composite_(slots_.composite()),
        surroundings_(slots_.own_count()),
        neighbours_(surroundings_.size() * 2 * Dim, -1),
        inner_({Viscosity(context.settings)}, Flux::size, context),
        wall_({Viscosity(context.settings)}, Flux::size, context) {}

  void add(const mesh::InnerFace& face) override {
    const Surroundings left = around(face.slots[0], face.left), right = around(face.slots[1], face.right);
    std::array<int, Flux::slots> slots{face.slots[0], face.slots[1]};
    Areas areas{face.area};
    for (int k = 1; k < Dim; ++k) {
      const mesh::Face high{(face.face.axis + k) % Dim, true}, low{high.axis, false};
      const mesh::Face right_high = face.turn.face(high);
      slots[4 * k - 2] = beyond(face.slots[0], face.left, high);
      slots[4 * k - 1] = slots_.turned(beyond(face.slots[1], face.right, right_high), face.turns);
      slots[4 * k] = beyond(face.slots[0], face.left, low);
      slots[4 * k + 1] = slots_.turned(beyond(face.slots[1], face.right, face.turn.face(low)), face.turns);
      areas[k] = left.middles[high.axis];
      if (right.stored)
        areas[k] = 0.5 * (areas[k] + right_high.sign() * turned(right.middles[right_high.axis], face.turns));
    }
    const double volume = (left.volume + right.volume) / 2;
    const auto pull_back = [this, face, areas, volume, stored = right.stored](const Metrics& by,
                                                                              mesh::MetricsTranspose& nodes) {
      const auto [by_areas, by_volume] = pull_back_metrics(areas, volume, by);
      nodes.add_area(face.stored, face.face, by_areas[0]);
      nodes.add_volume(face.stored, by_volume / 2);
      stored ? nodes.add_volume(*stored, by_volume / 2) : nodes.add_volume(face.right, by_volume / 2);
      for (int k = 1; k < Dim; ++k) {
        const mesh::Face high{(face.face.axis + k) % Dim, true};
        pull_back_middle(face.stored, high, (stored ? 0.5 : 1) * by_areas[k], nodes);
        if (stored)
          pull_back_middle(*stored, face.turn.face(high), 0.5 * turned(by_areas[k], -face.turns), nodes);
      }
    };
    inner_.add(slots, face.source, face.target, metrics_of(areas, volume), pull_back);
  }

  void add(Border& border) override {
    const mesh::BoundaryFace& face = border.face;
    if (face.area == mesh::Point{} || face.kind == mesh::BoundaryKind::slip_wall) return;
    const double volume = composite_.volume(face.cell);
    if (face.kind != mesh::BoundaryKind::wall) return add_open_or_mirrored(face, volume);
    if (border.viscous < 0) border.viscous = slots_.spare();
    const auto pull_back = [this, &face, volume](const auto& by, mesh::MetricsTranspose& nodes) {
      frame_.pull_back_wall_velocity(face.stored, face.face, point_of(by.velocity), nodes);
      frame_.pull_back_cell_velocity(face.stored, face.face, point_of(by.rigid), nodes);
      const mesh::Point normal = normalized(face.area), by_normal = point_of(by.normal);
      nodes.add_area(face.stored, face.face,
                     (by_normal - dot(by_normal, normal) * normal) / norm(face.area) +
                         4 * by.area_over_height / volume * face.area);
      nodes.add_volume(face.stored, -2 * by.area_over_height * dot(face.area, face.area) / (volume * volume));
    };
    wall_.add({face.slots[0]}, face.slots[0], border.viscous,
              {coordinates<Dim>(normalized(face.area)), 2 * dot(face.area, face.area) / volume,
               wall_temperature(composite_, settings_, face),
               coordinates<Dim>(frame_.wall_velocity(face.stored, face.face)),
               coordinates<Dim>(frame_.cell_velocity(face.stored, face.face))},
              pull_back);
  }

  void finish(Terms& terms) override {
    inner_.finish(terms.inner);
    wall_.finish(terms.inner);
  }

 private:
  using Flux = ViscousFlux<Dim, Turbulent, Quadratic>;
  using Metrics = typename Flux::template Metrics<double>;
  using Areas = std::array<mesh::Point, Dim>;

  struct Surroundings {
    double volume = -1;
    std::optional<mesh::CellRef> stored;
    std::array<mesh::Point, Dim> middles;  // Towards the high sides, if it is stored.
  };

  mesh::Point turned(const mesh::Point& vector, int turns) const {
    return composite_.hierarchy().turned(vector, turns);
  }

  // What follows is asked for by several faces of a cell, and kept for the own cells.

  Surroundings around(int slot, const mesh::LevelCell& cell) {
    if (slot < surroundings_.size() && surroundings_[slot].volume >= 0) return surroundings_[slot];
    const auto stored = composite_.hierarchy().find(cell);
    Surroundings found{composite_.volume(cell), stored};
    for (int a = 0; a < Dim && stored; ++a) found.middles[a] = middle_area(*stored, {a, true});
    if (slot < surroundings_.size()) surroundings_[slot] = found;
    return found;
  }

  int beyond(int slot, const mesh::LevelCell& cell, mesh::Face side) {
    if (slot >= slots_.own_count()) return slots_.beyond(cell, side);
    int& known = neighbours_[std::size_t(slot) * 2 * Dim + 2 * side.axis + int(side.high)];
    return known >= 0 ? known : known = slots_.beyond(cell, side);
  }

  /// The area vector of the cut through the middle of a cell, pointing to that side.
  mesh::Point middle_area(const mesh::CellRef& cell, mesh::Face side) const {
    const mesh::Block& block = composite_.grid().blocks[cell.block];
    return 0.5 *
           (face_area(block, Dim, cell.at, side) - face_area(block, Dim, cell.at, {side.axis, !side.high}));
  }

  static void pull_back_middle(const mesh::CellRef& cell, mesh::Face side, const mesh::Point& by_area,
                               mesh::MetricsTranspose& nodes) {
    nodes.add_face_area(cell, side, 0.5 * by_area);
    nodes.add_face_area(cell, {side.axis, !side.high}, -0.5 * by_area);
  }

  static Metrics metrics_of(const Areas& areas, double volume) {
    Metrics metrics{coordinates<Dim>(areas[0])};
    for (int k = 0; k < Dim; ++k) metrics.index_gradients[k] = coordinates<Dim>(areas[k] / volume);
    return metrics;
  }

  /// The derivatives by the areas and by the volume.
  static std::pair<Areas, double> pull_back_metrics(const Areas& areas, double volume, const Metrics& by) {
    Areas by_areas{point_of(by.area)};
    double by_volume = 0;
    for (int k = 0; k < Dim; ++k) {
      by_areas[k] += point_of(by.index_gradients[k]) / volume;
      by_volume -= dot(point_of(by.index_gradients[k]), areas[k]) / (volume * volume);
    }
    return {by_areas, by_volume};
  }

  /// Beyond a symmetry plane lie the mirror images. Across an open boundary nothing varies.
  void add_open_or_mirrored(const mesh::BoundaryFace& face, double volume) {
    const bool mirrored = face.kind == mesh::BoundaryKind::symmetry;
    std::array<int, Flux::slots> slots{face.slots[0],
                                       mirrored ? slots_.beyond(face.cell, face.face) : face.slots[0]};
    Areas areas{face.area};
    for (int n = 2; n < Flux::slots; n += 2) {
      const int k = (n + 2) / 4;
      const mesh::Face side{(face.face.axis + k) % Dim, n % 4 == 2};
      mesh::Transform turn;
      mesh::Image image;
      const auto next =
          composite_.hierarchy().resolve(face.cell.moved(side.axis, side.sign()), &turn, &image);
      slots[n] = slots_.beyond(face.cell, side);
      slots[n + 1] = mirrored && next ? slots_.turned(slots_.beyond(*next, turn.face(face.face)), image.turns)
                                      : slots[n];
      areas[k] = middle_area(face.stored, {side.axis, true});
    }
    const auto pull_back = [&face, areas, volume](const Metrics& by, mesh::MetricsTranspose& nodes) {
      const auto [by_areas, by_volume] = pull_back_metrics(areas, volume, by);
      nodes.add_area(face.stored, face.face, by_areas[0]);
      nodes.add_volume(face.stored, by_volume);
      for (int k = 1; k < Dim; ++k)
        pull_back_middle(face.stored, {(face.face.axis + k) % Dim, true}, by_areas[k], nodes);
    };
    inner_.add(slots, face.slots[0], -1, metrics_of(areas, volume), pull_back);
  }

  const Settings& settings_;
  const Frame& frame_;
  mesh::Slots& slots_;
  const mesh::Composite& composite_;
  std::vector<Surroundings> surroundings_;
  std::vector<int> neighbours_;
  FaceList<Flux> inner_;
  FaceList<WallStress<Dim>> wall_;
};

template <int Dim, bool Turbulent, bool Quadratic>
std::unique_ptr<TermBuilder> viscous_terms(const ModelContext& context) {
  return std::make_unique<ViscousTerms<Dim, Turbulent, Quadratic>>(context);
}

}  // namespace inlay::flow

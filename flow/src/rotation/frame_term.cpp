#include "physics/face_list.hpp"

namespace inlay::flow {
namespace {

/// What the turning of the axes adds to one cell's equations:
///
///     volume rho (0, f, stream . f),    f = rate x (u - stream)
///
/// A stream along the axis drops out. One across it turns with the grid, as the wind does that a body in a
/// steady turn feels. States: the cell and the stream.
template <int Dim>
struct FrameSource {
  static constexpr int size = Dim + 2, slots = 2, near = 1, tape = 48;
  static constexpr bool hot = true;
  template <class T>
  using State = Primitive<T, Dim>;
  template <class T>
  struct Metrics {
    T volume;
  };

  mesh::Point rate;

  template <class T, class G>
  Conserved<T, Dim> flux(const std::array<State<T>, slots>& q, const Metrics<G>& metrics) const {
    const auto& [cell, stream] = q;
    const T mass = metrics.volume * cell.density();
    std::array<T, Dim> momentum;
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) momentum[a] =
        mass * (cell.velocity()[a] - stream.velocity()[a]);
    Conserved<T, Dim> source;
    source.mass() = 0.0 * mass;
    if constexpr (Dim == 2) {
      source.momentum()[0] = -rate.z * momentum[1];
      source.momentum()[1] = rate.z * momentum[0];
    } else {
      INLAY_UNROLL for (int a = 0; a < 3; ++a) {
        const int b = (a + 1) % 3, c = (a + 2) % 3;
        source.momentum()[a] = rate[b] * momentum[c] - rate[c] * momentum[b];
      }
    }
    source.energy() = dot(source.momentum(), stream.velocity());
    return source;
  }

  template <class T, class G>
  Conserved<T, Dim> compact(const std::array<State<T>, slots>& q, const Metrics<G>& metrics, double) const {
    return flux(q, metrics);
  }
};

}  // namespace

template <int Dim>
void add_frame_term(const ModelContext& context, Terms& terms) {
  const mesh::Composite& composite = context.slots.composite();
  FaceList<FrameSource<Dim>> cells({context.frame.rate()}, equation_count(context.settings.model, Dim),
                                   context);
  // In a duct, the free stream is only a first guess.
  const int stream = has_kind(composite.grid(), mesh::BoundaryKind::farfield) ? context.shared.free_stream
                                                                              : context.shared.nowhere;
  for (int slot = 0; slot < context.cells.size(); ++slot) {
    const mesh::CellRef& cell = context.cells[slot];
    cells.add({slot, stream}, slot, -1, {composite.volume(composite.hierarchy().level_cell(cell))},
              [&cell](const auto& by, mesh::MetricsTranspose& nodes) { nodes.add_volume(cell, by.volume); });
  }
  cells.finish(terms.inner);
}

template void add_frame_term<2>(const ModelContext&, Terms&);
template void add_frame_term<3>(const ModelContext&, Terms&);

}  // namespace inlay::flow

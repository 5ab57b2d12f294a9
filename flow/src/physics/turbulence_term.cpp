#include <inlay/mesh/metrics.hpp>

#include "boundary/boundary_data.hpp"
#include "physics/models.hpp"
#include "physics/spalart_allmaras.hpp"
#include "physics/sweep.hpp"

namespace inlay::flow {
namespace {

struct Neighbour {
  int slot = 0;
  double factor = 1, volume = 0;
  bool interpolated = false;
};

Neighbour neighbour(const ModelContext& context, const mesh::LevelCell& cell, mesh::Face side,
                    const mesh::Point& area, Neighbour self) {
  const mesh::Composite& composite = context.slots.composite();
  if (const auto next = composite.hierarchy().resolve(cell.moved(side.axis, side.sign()))) {
    return {context.slots.of(*next), 1, composite.volume(*next),
            composite.role(*next) != mesh::Role::compute};
  }
  switch (const mesh::BoundaryKind kind = composite.hierarchy().boundary(cell, side)->kind) {
    case mesh::BoundaryKind::wall:
      self.factor = -1;
      break;
    case mesh::BoundaryKind::symmetry:
      self.slot = context.slots.beyond(cell, side);
      break;
    case mesh::BoundaryKind::inflow:
      if (composite.hierarchy().boundary(cell, side)->data.feeds()) self.slot = context.shared.free_stream;
      [[fallthrough]];
    case mesh::BoundaryKind::farfield:
      if (crossing_of(context.settings, kind, area).brings_turbulence) self.slot = context.shared.free_stream;
      break;
    default:
      break;
  }
  return self;
}

}  // namespace

template <int Dim>
std::unique_ptr<Term> turbulence_term(const ModelContext& context) {
  using Kernel = SpalartAllmaras<Dim>;
  const mesh::Composite& composite = context.slots.composite();
  auto sweep = std::make_unique<Sweep<Kernel>>(Kernel{Viscosity(context.settings)}, Kernel::size,
                                               context.shared.nowhere);
  std::vector<double> volumes;
  for (const mesh::CellRef& cell : context.cells)
    volumes.push_back(std::abs(cell_volume(composite.grid().blocks[cell.block], Dim, cell.at)));
  for (int slot = 0; slot < context.cells.size(); ++slot) {
    const mesh::CellRef& stored = context.cells[slot];
    const mesh::LevelCell cell = composite.hierarchy().level_cell(stored);
    const double volume = volumes[slot];
    const mesh::Block& block = composite.grid().blocks[stored.block];
    std::array<int, Kernel::slots> slots{slot};
    typename Kernel::template Metrics<double> metrics{};
    for (int s = 0; s < Kernel::sides; ++s) {
      const mesh::Face side{s / 2, s % 2 == 1};
      const mesh::Point area = face_area(block, Dim, stored.at, side);
      const mesh::Index beside = shifted(stored.at, side.axis, side.sign());
      const int own = block.cells.contains(beside) ? context.slots.own({stored.block, beside}) : -1;
      const Neighbour next = own >= 0 ? Neighbour{own, 1, volumes[own]}
                                      : neighbour(context, cell, side, area, {slot, 1, volume});
      slots[1 + s] = next.slot;
      metrics.sides[s] = {coordinates<Dim>(area), 2 * dot(area, area) / (volume + next.volume), next.factor,
                          next.interpolated ? 1.0 : 0.0};
    }
    metrics.volume = volume;
    metrics.over_distance_squared = std::pow(context.distances(stored), -2);
    sweep->add(slots, slot, -1, metrics);
  }
  sweep->shrink();
  return sweep;
}

template std::unique_ptr<Term> turbulence_term<2>(const ModelContext&);
template std::unique_ptr<Term> turbulence_term<3>(const ModelContext&);

}  // namespace inlay::flow

#pragma once

#include <span>
#include <string>
#include <vector>

#include <inlay/flow/solution.hpp>
#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::flow {

/// The loads of any state, ours or another solver's. Collective.
Loads measure_loads(const mesh::Comm& comm, const mesh::Grid& grid, const mesh::Overset& overset,
                    const Settings& settings, const mesh::Field& state);

/// The entropy drag that the scheme makes in the cells of one block that touch a coarser or an overset
/// neighbour, and that interpolation adds there.
struct InterfaceDrag {
  std::string block;
  double cd = 0;
  double uncertainty = 0;  ///< Of what was made in the overlap, and had to be taken out.
};

/// The far-field drag. `shocks`, `smooth` and the `interfaces` tell where the entropy drag is made, and add
/// up to `total`. `induced`, `shocks`, `viscous` and `spurious()` add up to the drag of all walls.
struct DragSplit {
  double total = 0, shocks = 0, smooth = 0;
  std::vector<InterfaceDrag> interfaces;
  mesh::Field production;    ///< The drag coefficient made in each compute cell.
  double viscous = 0;        ///< What friction and heat conduction make, apart from `vortex_decay`.
  double induced = 0;        ///< From the wake, just behind the walls. Zero in 2D.
  double vortex_decay = 0;   ///< The part of `total` that is made of induced drag, further downstream.
  double at_boundaries = 0;  ///< Entropy drag that the open boundaries' fluxes add. It is no part of `total`.

  /// What the scheme makes outside shocks.
  double spurious() const { return total + at_boundaries - vortex_decay - shocks - viscous; }
};

/// `shared` keeps what is made where grids overlap from counting twice. Collective.
DragSplit split_drag(const mesh::Comm& comm, const mesh::Grid& grid, const mesh::Overset& overset,
                     const Settings& settings, const mesh::Field& state,
                     std::span<const mesh::SharedVolume> shared = {});

/// The local Mach number, in the cells that `state` covers.
mesh::Field mach_field(const mesh::Grid& grid, const mesh::Field& state);

/// The entropy above the free stream's, over the specific heat at constant volume.
mesh::Field entropy_field(const mesh::Grid& grid, const mesh::Field& state);

}  // namespace inlay::flow

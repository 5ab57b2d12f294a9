#pragma once

#include <optional>

#include <inlay/flow/gas.hpp>
#include <inlay/mesh/faces.hpp>

namespace inlay::flow {

/// For an inflow or an outflow that has data: a state with that pressure, or with that total state and
/// direction. What the data leave out is the free stream's, and the direction is then square to the face.
std::optional<State> prescribed_state(const mesh::Composite& composite, const Settings& settings,
                                      const mesh::BoundaryFace& face);

/// Its transpose: the derivative by the face's area from that by the state's velocity, which may be square to
/// it.
mesh::Point prescribed_by_area(const mesh::Composite& composite, const Settings& settings,
                               const mesh::BoundaryFace& face, const mesh::Point& by_velocity);

/// A wall's temperature over the free stream's, or zero if it is adiabatic.
double wall_temperature(const mesh::Composite& composite, const Settings& settings,
                        const mesh::BoundaryFace& face);

/// Whether a wall or an inflow has a temperature of its own.
bool is_heated(const mesh::Grid& grid);

/// How the free stream meets an open boundary's face. Nothing else in the terms depends on the incidence.
struct Crossing {
  bool brings_turbulence = false;  ///< It enters, in a flow that has a turbulence variable.
  bool square = false;             ///< It crosses an inflow or an outflow squarely, and the right way.
  bool operator==(const Crossing&) const = default;
};
Crossing crossing_of(const Settings& settings, mesh::BoundaryKind kind, const mesh::Point& area);

}  // namespace inlay::flow

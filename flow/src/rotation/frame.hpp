#pragma once

#include <inlay/flow/settings.hpp>
#include <inlay/mesh/faces.hpp>
#include <inlay/mesh/metrics_transpose.hpp>

namespace inlay::flow {

/// The motion of a rotating grid, as the fluxes need it, with the transposes. All is zero for a grid at rest.
/// The arguments must outlive it.
class Frame {
 public:
  Frame(const mesh::Composite& composite, const Settings& settings);

  /// The angular velocity, in the solver's units.
  const mesh::Point& rate() const { return rate_; }

  /// The volume that a side sweeps outward in unit time. It is exact, so that those of a cell add up to zero,
  /// and still air stays still.
  double sweep(const mesh::CellRef& cell, mesh::Face face) const {
    return rotation_ ? dot(rate_, composite_.moment(cell, face, rotation_->centre)) : 0;
  }
  void pull_back_sweep(const mesh::CellRef& cell, mesh::Face face, double by,
                       mesh::MetricsTranspose& nodes) const;
  /// That which goes with `mesh::face_area`, which leaves out hanging nodes.
  double plain_sweep(const mesh::CellRef& cell, mesh::Face face) const;
  void pull_back_plain_sweep(const mesh::CellRef& cell, mesh::Face face, double by,
                             mesh::MetricsTranspose& nodes) const;

  /// Of the centre of a side, if that is a no-slip wall which turns with the grid. Else zero.
  mesh::Point wall_velocity(const mesh::CellRef& cell, mesh::Face face) const;
  void pull_back_wall_velocity(const mesh::CellRef& cell, mesh::Face face, const mesh::Point& by,
                               mesh::MetricsTranspose& nodes) const;

  /// The same motion at the centre of that wall's cell. A fluid that moves so is not strained.
  mesh::Point cell_velocity(const mesh::CellRef& cell, mesh::Face wall) const;
  void pull_back_cell_velocity(const mesh::CellRef& cell, mesh::Face wall, const mesh::Point& by,
                               mesh::MetricsTranspose& nodes) const;

 private:
  bool is_moving_wall(const mesh::CellRef& cell, mesh::Face face) const;

  const mesh::Composite& composite_;
  const std::optional<Rotation>& rotation_;
  mesh::Point rate_;
};

}  // namespace inlay::flow

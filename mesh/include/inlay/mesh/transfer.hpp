#pragma once

#include <inlay/mesh/composite.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::mesh {

/// Gives the covered and fringe cells of `field` their values from its compute cells. A hole under or over
/// another level takes that level's values; other holes keep theirs.
void complete(const Composite& composite, Field& field);

/// The same for a field on the window of `territory`. Collective.
void complete(const Composite& composite, Field& field, const Territory& territory);

/// Reads a completed field at any level.
class Sampler {
 public:
  /// Cells that are finer than the field's grid are interpolated with `interpolant`. With `positive`, the
  /// field is a flow's state, and that is limited so that the first component and the one after the velocity
  /// keep at least half their size.
  Sampler(const Composite& composite, const Field& field, Interpolant interpolant = Interpolant::averaged,
          bool positive = false);

  const double* values(const LevelCell& cell);
  /// The values of one of the `halves(axes)` of a cell, from that cell's neighbourhood and without keeping
  /// them. Siblings asked for in a row share the work.
  void interpolate(const LevelCell& part, Axes axes, double* out);
  /// The same as `values`, without keeping them.
  void sample(const LevelCell& cell, double* out);

 private:
  const double* as_neighbour(const LevelCell& cell);

  const Composite* composite_;
  const Field* field_;
  Interpolant interpolant_;
  bool positive_;
  LevelCellMap<std::vector<double>> unstored_, neighbouring_;
  InterpolationStencil neighbours_;
  Axes axes_ = 0;  // Of those neighbours.
  std::array<const double*, 19> neighbours_values_{};
  std::vector<double> turned_;  // Room for those that lie across a periodic connection.
};

/// Keeps a flow state that was interpolated for a part of a cell near that of the whole.
void limit_child(const double* parent, int dim, int components, double* child);

/// Carries a completed field to a grid with the same roots and other patches. `to` may also have its roots
/// refined uniformly. If one grid is distributed, both must be; the result then covers the window of `to`.
Field transfer(const Composite& from, const Field& field, const Grid& to, bool positive = false);

}  // namespace inlay::mesh

#pragma once

#include <inlay/flow/cell_distances.hpp>
#include <inlay/flow/settings.hpp>
#include <inlay/flow/term.hpp>
#include <inlay/mesh/metrics_transpose.hpp>

#include "rotation/frame.hpp"

namespace inlay::flow {

/// What it takes to differentiate the weighted residual by the nodes, and where the derivatives go.
struct Transpose {
  const double *q, *weights;  ///< For every slot.
  mesh::MetricsTranspose& nodes;
  mesh::Field by_distances;  ///< By each node's wall distance.
};

/// What the terms of a flow model are built from. It must outlive the builders.
struct ModelContext {
  const Settings& settings;
  const std::vector<mesh::CellRef>& cells;
  mesh::Slots& slots;
  SharedSlots shared;
  CellDistances& distances;
  Transpose* transpose = nullptr;  ///< With it, the builders visit the same faces again, and make no terms.
  Frame frame{slots.composite(), settings};
};

inline bool uses_vortex(const Settings& settings, int dim) {
  return settings.point_vortex && dim == 2 && settings.mach < 1;
}

template <int Dim, bool Matrix>
std::unique_ptr<TermBuilder> inviscid_terms(const ModelContext& context);

template <int Dim, bool Turbulent, bool Quadratic = false>
std::unique_ptr<TermBuilder> viscous_terms(const ModelContext& context);

template <int Dim>
void add_turbulence_term(const ModelContext& context, Terms& terms);

template <int Dim>
void add_frame_term(const ModelContext& context, Terms& terms);

}  // namespace inlay::flow

#pragma once

#include <inlay/flow/cell_distances.hpp>
#include <inlay/flow/settings.hpp>
#include <inlay/flow/term.hpp>

namespace inlay::flow {

/// What the terms of a flow model are built from. It must outlive the builders.
struct ModelContext {
  const Settings& settings;
  const std::vector<mesh::CellRef>& cells;
  mesh::Slots& slots;
  SharedSlots shared;
  CellDistances& distances;
};

inline bool uses_vortex(const Settings& settings, int dim) {
  return settings.point_vortex && dim == 2 && settings.mach < 1;
}

template <int Dim, bool Matrix>
std::unique_ptr<TermBuilder> inviscid_terms(const ModelContext& context);

template <int Dim, bool Turbulent, bool Quadratic = false>
std::unique_ptr<TermBuilder> viscous_terms(const ModelContext& context);

template <int Dim>
std::unique_ptr<Term> turbulence_term(const ModelContext& context);

}  // namespace inlay::flow

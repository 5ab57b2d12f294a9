#pragma once

#include <functional>
#include <span>
#include <vector>

#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/grid.hpp>

#include "iblank.hpp"

namespace inlay::assembly {

/// A set of cells that `cell` could be interpolated from.
struct Candidate {
  CellId cell = 0;
  int count = 0;
  std::array<CellId, 8> donors{};
  double size = 0;  ///< The smallest is preferred.
  /// Carried along for the caller. See `mesh::Receiver`.
  mesh::CellRef base;
  mesh::Point fraction, offset;

  std::span<const CellId> cells() const { return std::span(donors).first(count); }
};

/// All that the choice of fringes needs to know of a grid, whatever its kind.
struct FringeQueries {
  std::function<Stencil(CellId)> stencil;
  /// Appends the candidates of a run of nearby cells, cell by cell. It is called on one rank for each run.
  std::function<void(std::span<const CellId>, std::vector<Candidate>&)> search;
};

struct Fringes {
  std::vector<const Candidate*> receivers;  ///< Sorted by cell, each with compute donors.
  std::vector<CellId> orphans;              ///< Sorted.
  int repaired = 0;                         ///< Orphans that were removed by drawing the compute cells back.
  std::vector<std::vector<Candidate>> storage;  ///< What `receivers` point into.
};

/// Finds the cells that compute cells read, and compute donors for each. Cells that yielded compute again
/// where they are needed as donors or have none; others that no stencil reaches are left out. Collective.
Fringes settle_fringes(const mesh::Comm& comm, const FringeQueries& queries, Iblank& iblank);

}  // namespace inlay::assembly

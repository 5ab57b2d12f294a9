#pragma once

#include <string>
#include <utility>
#include <vector>

#include <inlay/assembly/options.hpp>
#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::assembly {

/// Decides the status of every cell, finds the donors of the fringes, and zips overlapping walls. Collective;
/// the result does not depend on the number of ranks. Where no valid assembly exists, the result has cells
/// of `Status::orphan`, which the caller must check for.
mesh::Overset assemble(const mesh::Comm& comm, const mesh::Grid& grid, const Options& options = {});

/// What one assembly did.
struct History {
  std::vector<std::pair<std::string, double>> stage_seconds;
  std::vector<double> tile_seconds;  ///< Left empty: a search runs where its donors are.
  int clusters = 0;
  int leaks = 0;     ///< Tiles where a flood would have escaped a body, and each cell was tested instead.
  int repaired = 0;  ///< Orphans that were removed.
};

mesh::Overset assemble(const mesh::Comm& comm, const mesh::Grid& grid, const Options& options,
                       History& history);

/// Says which blocks have only one layer of fringe at an overset boundary. Empty if none has. Not collective.
std::string describe_narrow_fringes(const mesh::Grid& grid, const mesh::Overset& overset);

/// Says where the orphans are, why, and what to try. Empty if there are none. Not collective.
std::string describe_orphans(const mesh::Grid& grid, const mesh::Overset& overset);

}  // namespace inlay::assembly

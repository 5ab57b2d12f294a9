#pragma once

#include <inlay/mesh/overset.hpp>
#include <inlay/mesh/ranks/territory.hpp>

// A grid that has a `territory`. Each rank then holds the patches' nodes in its window, the roots' nodes two
// cells further, as subdivision reads them, and each root's `skin`. What takes such a grid is collective; the
// same code runs alone on a whole one.
namespace inlay::mesh {

/// Who holds which nodes: the grid's territory, or else this rank alone.
Territory holders_of(const Grid& grid);

/// The block itself, unless it lacks some of `nodes` and a piece of its skin has them all.
const Block& holder_of(const Block& block, const Box& nodes);

/// The same for the nodes of a cell.
inline const Block& holder_of(const Block& block, int dim, const Index& cell) {
  return holder_of(block, nodes_of(single(cell), dim));
}

/// The grid's nodes on `window`, and on the roots as much further as subdivision reads. It has no territory.
Grid fetch_with_support(const Territory& holders, const Grid& grid, Window window);

/// The grid whose nodes `holders` have, distributed over `territory`. Its patches get no nodes.
Grid distributed(const Territory& holders, const Grid& grid, Territory territory);

/// The same, for a grid without patches that each rank has whole.
Grid distributed(const Comm& comm, const Grid& whole);

/// A distributed grid with about as many compute cells on each rank. Its patches get no nodes.
Grid rebalanced(const Grid& grid, const Overset& overset);

/// The grid's territory, or else a balanced one in which each rank keeps everything. Collective.
Territory working_territory(const Comm& comm, const Grid& grid, const Overset& overset);

/// The whole grid on every rank.
Grid gathered(const Grid& grid);

/// The same without the patches' nodes.
Grid with_whole_roots(const Grid& grid);

/// The outline of the grid, whose blocks have only a skin: the nodes at their walls, and in roots those at
/// symmetry planes too.
Grid skin_of(const Territory& holders, const Grid& grid);

}  // namespace inlay::mesh

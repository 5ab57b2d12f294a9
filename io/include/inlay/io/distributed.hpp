#pragma once

#include <inlay/io/contents.hpp>
#include <inlay/io/grid_file.hpp>
#include <inlay/io/vtk_file.hpp>
#include <inlay/mesh/ranks/territory.hpp>

// Files of a grid that the ranks share. All is collective, and errors are thrown on all ranks.
namespace inlay::io {

/// A grid of which this rank has the nodes of its window, in `Territory::by_cells`.
struct SharedGrid {
  mesh::Territory territory;
  mesh::Grid grid;
};

/// Shares out rank zero's `grid`.
SharedGrid scatter_grid(const mesh::Comm& comm, mesh::Grid grid);

/// `read_grids`, then `check_solvable`. Each rank reads its own window of 3D zones in HDF5 or binary Plot3D,
/// and rank zero holds the cells on the blocks' sides. Any other grid, or one with patches or holes in its
/// iblank, is read whole on rank zero and scattered. Only rank zero gets the notes.
SharedGrid read_solvable_grids(const mesh::Comm& comm, const std::vector<std::string>& paths,
                               const ReadOptions& options);

/// Nodes, statuses and fields must cover each rank's own tiles, and receivers its own cells. Rank zero lays
/// out the file, and its `path` and `Contents::text` count. Each rank then writes a part, and holds only a
/// few megabytes of the others'. The file has the same bytes on any number of ranks.
void write_cgns(const mesh::Territory& territory, const std::string& path, const mesh::Grid& grid,
                const Contents& contents);

/// In the same way.
void write_vtk(const mesh::Territory& territory, const std::string& path, const mesh::Grid& grid,
               const Contents& contents, VtkLayout layout = VtkLayout::compact);

}  // namespace inlay::io

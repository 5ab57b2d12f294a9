#pragma once

#include <inlay/io/contents.hpp>
#include <inlay/io/vtk_file.hpp>
#include <inlay/mesh/ranks/territory.hpp>

// The writers, for a grid that the ranks share. Nodes, statuses and fields must cover each rank's own tiles,
// and receivers its own cells. Rank zero lays out the files, and its `path` and `Contents::text` count. Each
// rank then writes a part, and holds only a few megabytes of the others'. The files have the same bytes on
// any number of ranks. Collective: a RunError is thrown on all.
namespace inlay::io {

void write_cgns(const mesh::Territory& territory, const std::string& path, const mesh::Grid& grid,
                const Contents& contents);

void write_vtk(const mesh::Territory& territory, const std::string& path, const mesh::Grid& grid,
               const Contents& contents, VtkLayout layout = VtkLayout::compact);

}  // namespace inlay::io

#pragma once

#include "cgns/cgns_units.hpp"
#include "file_grid.hpp"

// What a CGNS file says of the flow problem, beside its grid. docs/files.md has the table of node types.
namespace inlay::io {

/// Takes from a base, a zone, a family or a condition its reference state, and names what it asks for that
/// is not supported or not used. Returns the children that are kept for writing.
mesh::FileNodes read_facts(const CgnsNode& parent, const Units& units, mesh::FileFacts& facts);

/// Adds the data sets of a BC_t or a FamilyBC_t to `boundary`, whose kind must be known by then. Values that
/// vary over the face are replaced by their mean.
void read_boundary_data(const CgnsNode& condition, const Units& units, FileBoundary& boundary,
                        mesh::FileFacts& facts);

/// The data set that states `data`, if it holds anything, for a condition of that type.
mesh::FileNodes data_sets_for(const mesh::BoundaryData& data, const std::string& type);

/// The properties of a connection. Names those that are not supported.
mesh::FileNodes read_connection_properties(const CgnsNode& connection, mesh::FileFacts& facts);

}  // namespace inlay::io

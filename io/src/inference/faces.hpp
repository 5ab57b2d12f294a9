#pragma once

#include <string>
#include <vector>

#include <inlay/io/grid_file.hpp>
#include <inlay/mesh/ranks/territory.hpp>

#include "inference/skin.hpp"

// The stages that complete a grid's faces after it is read, and what they share.
namespace inlay::io {

/// The 2 * dim sides of a block.
std::vector<mesh::Face> sides(int dim);

/// What is left of the boxes outside `hole`.
std::vector<mesh::Box> subtract(const std::vector<mesh::Box>& boxes, const mesh::Box& hole);

/// The parts of a side that no connection covers.
std::vector<mesh::Box> unconnected(const mesh::Block& block, mesh::Face face);

/// The parts of a side that have no connection and no condition, known or not.
std::vector<mesh::Box> uncovered(const mesh::Block& block, mesh::Face face);

/// Takes `cells` out of the boundaries on that side. Returns whether any had some of them.
bool cut_out(std::vector<mesh::Boundary>& boundaries, mesh::Face face, const mesh::Box& cells);

/// The same connection, as the donor sees it.
mesh::Connection mirror(const mesh::Connection& connection, int block);

/// Gives the donor whatever part of a connection of `block` it does not list yet.
void add_mirror(mesh::Grid& grid, int block, const mesh::Connection& connection);

/// Every transform that takes one box on a side to just beyond a box on another block's side.
std::vector<mesh::Transform> transforms_between(int dim, mesh::Face face, const mesh::Box& cells,
                                                mesh::Face donor_face, const mesh::Box& donor_cells);

/// The largest distance between the corners of a cell's side and the donor's nodes that they map to.
double gap_at(const mesh::Grid& grid, const Skin& skin, const mesh::CellRef& cell,
              const mesh::Connection& connection);

/// The shortest edge of a cell's side that is not collapsed.
double shortest_edge(const mesh::Block& block, int dim, const mesh::Index& cell, mesh::Face face);

/// How notes and errors start: the file and the block.
std::string describe_block(const mesh::Grid& grid, int block);

/// Connects the uncovered cell faces that coincide.
void connect_by_geometry(mesh::Grid& grid, const Skin& skin, const Notify& note);

/// Whether an overset face of a root lies on one of another root, with no overlap. Gives that root.
std::optional<int> abutting_root(const mesh::Grid& grid, const Skin& skin, int root,
                                 const mesh::Boundary& boundary);

/// Applies one of the user's conditions. Throws InputError if it matches nothing.
void apply_condition(mesh::Grid& grid, const Condition& condition);

/// Gives a kind to unknown conditions whose family or name says what they are.
void infer_from_names(mesh::Grid& grid, const Notify& note);

/// Extends a condition over a strip one cell wide between it and the next part of its face. Files whose
/// ranges do not share their end nodes leave such strips.
void close_gaps(mesh::Grid& grid, const Notify& note);

/// What may be inferred for a block's faces that have no condition at all.
enum class Inferable { nothing, overset, anything };

/// Finds walls, far fields, symmetry planes and overset faces among unknown conditions and the faces that
/// allow it.
void infer_from_shape(mesh::Grid& grid, const Skin& skin, const std::vector<Inferable>& inferable,
                      const Notify& note);

/// Makes a far field of extrapolation, and of inflow and outflow of no stated regime, far from every wall.
void open_far_boundaries(mesh::Grid& grid, const Skin& skin, const Notify& note);

/// As the public one, for a grid that the ranks share. Only rank zero needs the `skin`. Collective.
void check_solvable(const mesh::Territory& territory, const mesh::Grid& grid, const Skin& skin);

}  // namespace inlay::io

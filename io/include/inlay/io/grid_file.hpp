#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <inlay/mesh/overset.hpp>

namespace inlay::io {

/// Receives one sentence for each thing that a reader inferred, mended or left out.
using Notify = std::function<void(const std::string& note)>;

/// A boundary condition from the user, which overrides the file's. Give `name`, or `block` and `face`.
struct Condition {
  mesh::BoundaryKind kind = mesh::BoundaryKind::wall;
  std::string name;   ///< A family, a boundary's name or a type in the file, in any letter case.
  std::string block;  ///< A block's name, or its number from 1. May be empty if there is one block.
  std::string face;   ///< "imin", "imax", "jmin", "jmax", "kmin" or "kmax", in the file's own indices.
  /// The first and last node, from 1, along each of the face's directions in the file's order, leaving out
  /// a 2D grid's span. Empty for all of the face that is not connected.
  std::vector<int> range;
  bool required = true;  ///< Whether it is an error if nothing has that name.
};

struct ReadOptions {
  std::vector<Condition> conditions;  ///< Later ones win.
  bool infer = true;                  ///< Whether geometry may supply missing connections and conditions.
  Notify on_note;
  bool skip_unstructured = false;  ///< Whether such zones of a CGNS file are left out, rather than refused.
};

/// Reads a CGNS, Plot3D or VTK grid, whichever the file holds, as right-handed blocks. A flat grid one node
/// or one cell thick becomes 2D. Faces may be left without a condition: see `check_solvable`.
/// Throws InputError. Not collective.
mesh::Grid read_grid(const std::string& path, const ReadOptions& options = {});

/// Reads several files as one grid. Conditions are applied and inferred on the whole.
mesh::Grid read_grids(const std::vector<std::string>& paths, const ReadOptions& options = {});

/// One grid with the blocks of all, roots first, under distinct names.
mesh::Grid join_grids(std::vector<mesh::Grid> grids);

/// What keeps a flow from being solved on `grid`, in the file's own indices: folded cells, faces with no
/// condition or with two, connections that are one-sided or do not meet, and what the file asks for that is
/// not supported.
std::vector<std::string> find_faults(const mesh::Grid& grid);

/// Whether there are several roots, and some have overset faces.
bool roots_overlap(const mesh::Grid& grid);

/// Throws InputError if `find_faults` finds any in the blocks themselves. Folded cells pass where roots
/// overlap, since assembly may blank them: `check_computed_cells` then has the last word.
void check_solvable(const mesh::Grid& grid);

/// Throws InputError if a cell that computes is folded.
void check_computed_cells(const mesh::Grid& grid, const mesh::Overset& overset);

/// "wall", "slip_wall", "farfield", "symmetry", "inflow", "outflow", "extrapolate" or "overset".
std::string_view name_of(mesh::BoundaryKind kind);

/// The inverse of `name_of`.
std::optional<mesh::BoundaryKind> boundary_kind(std::string_view name);

}  // namespace inlay::io

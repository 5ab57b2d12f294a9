#pragma once

#include <memory>

#include <inlay/assembly/options.hpp>
#include <inlay/geometry/surface.hpp>
#include <inlay/io/distributed.hpp>
#include <inlay/job/case.hpp>
#include <inlay/mesh/comm.hpp>

namespace inlay::job {

/// A grid, and the true shape of its walls.
struct Geometry {
  mesh::Grid grid;
  std::shared_ptr<const geometry::Surface> surface;  ///< Null unless the case or the generator knows it.
};

/// Reads or generates the case's grid, checks it, and records the defaults that it used. It leaves `refine`
/// to the caller. With `to_solve`, a grid too large to solve on is refused before it is made. Throws
/// InputError. Not collective.
Geometry load_geometry(Case& settings, const mesh::Comm& comm, const io::Notify& note, bool to_solve = true);

/// The same grid to assemble, of which each rank gets only its window. Only rank zero's `settings` are sure
/// to record the defaults. Collective.
io::SharedGrid load_shared_grid(Case& settings, const mesh::Comm& comm, const io::Notify& note);

/// The case's `surface` for that grid, or null.
std::shared_ptr<const geometry::Surface> load_surface(const Case& settings, const mesh::Grid& grid,
                                                      const io::Notify& note);

/// The keys that a `solution.cgns` of ours holds in `text`.
Case stored_case(const std::string& text, const std::string& path);

io::ReadOptions read_options(const Case& settings, const io::Notify& note);

assembly::Options assembly_options(const Case& settings, const mesh::Grid& grid);

/// The most cells that the ranks of `comm` have the memory to solve on. Not collective.
std::int64_t cells_that_fit(const mesh::Comm& comm, int dim);

/// Throws InputError if `cells`, halved `refinements` times, are more than that.
void require_room(const mesh::Comm& comm, int dim, double cells, int refinements);

}  // namespace inlay::job

#pragma once

#include <inlay/assembly/part.hpp>
#include <inlay/cli/case.hpp>
#include <inlay/cli/console.hpp>
#include <inlay/io/grid_file.hpp>

namespace inlay::cli {

/// The grids in a case's files, under distinct names. Structured ones become quadrilaterals or hexahedra, and
/// stand together at the place of the first. Throws InputError.
std::vector<mesh::Unstructured> read_zones(const Case& settings, const io::Notify& note);

/// What a case's keys ask of the assembly of parts, without priorities.
assembly::PartOptions part_options(int dim, const Case& settings);

/// `inlay assemble` for grids of which some are unstructured. The result lists the settings of `groups`.
Exit assemble_unstructured(const mesh::Comm& comm, const Arguments& arguments, const Case& settings,
                           const Groups& groups, Console& console);

}  // namespace inlay::cli

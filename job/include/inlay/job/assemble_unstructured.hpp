#pragma once

#include <inlay/assembly/part.hpp>
#include <inlay/io/grid_file.hpp>
#include <inlay/job/case.hpp>
#include <inlay/job/log.hpp>
#include <inlay/mesh/comm.hpp>

namespace inlay::job {

/// The grids in a case's files, under distinct names. Structured ones become quadrilaterals or hexahedra, and
/// stand together at the place of the first. Throws InputError.
std::vector<mesh::Unstructured> read_zones(const Case& settings, const io::Notify& note);

/// What a case's keys ask of the assembly of parts, without priorities.
assembly::PartOptions part_options(int dim, const Case& settings);

/// `assemble_case` for grids of which some are unstructured.
bool assemble_unstructured(const mesh::Comm& comm, const Case& settings,
                           const std::optional<std::string>& output, Log& log);

}  // namespace inlay::job

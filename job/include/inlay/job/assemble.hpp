#pragma once

#include <inlay/job/case.hpp>
#include <inlay/job/log.hpp>
#include <inlay/mesh/comm.hpp>

namespace inlay::job {

/// The keys that bear on an assembly.
inline Groups assembly_groups() { return {Group::grid, Group::assembly, Group::motion}; }

/// Assembles the case's grids, through any motion, and writes the `output` folder. Returns false if orphans
/// are left. Collective.
bool assemble_case(const mesh::Comm& comm, Case settings, const std::optional<std::string>& output, Log& log);

}  // namespace inlay::job

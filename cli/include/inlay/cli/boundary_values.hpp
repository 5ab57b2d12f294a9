#pragma once

#include <inlay/cli/job.hpp>

namespace inlay::cli {

/// Puts the case's boundary data into the job's grid, and settles the free stream that scales them: its
/// pressure and temperature, and in a duct its Mach number. Throws InputError.
void settle_boundary_values(Job& job, Console& console);

}  // namespace inlay::cli

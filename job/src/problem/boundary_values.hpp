#pragma once

#include <inlay/job/job.hpp>

namespace inlay::job {

/// Puts the case's boundary data into the job's grid, and settles the free stream that scales them: its
/// pressure and temperature, and in a duct its Mach number. Throws InputError.
void settle_boundary_values(Job& job, Log& log);

}  // namespace inlay::job

#pragma once

#include <inlay/job/job.hpp>

namespace inlay::job {

/// Looks for signs that the job's problem is not the one that is meant, and adds them to its warnings.
/// `given` has the keys before any default was filled in. Throws InputError for what cannot be solved.
void check_problem(Job& job, const Case& given);

/// Throws InputError if the grid has no wall, and so no force to adapt for.
void require_wall(const Job& job);

/// The axes and the reference sizes, in a sentence.
std::string describe_references(const Job& job);

}  // namespace inlay::job

#pragma once

#include <inlay/job/job.hpp>
#include <inlay/report/result.hpp>

namespace inlay::job {

/// Makes every run of `file` on every flow of it, under the keys of `flags`, and compares them in the study's
/// folder. Finished runs there are reused. Collective; the result is complete on rank zero.
report::Result run_study(const mesh::Comm& comm, const Job& study, const CaseFile& file, const Case& flags,
                         Log& log);

}  // namespace inlay::job

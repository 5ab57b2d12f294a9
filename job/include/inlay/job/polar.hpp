#pragma once

#include <inlay/job/job.hpp>
#include <inlay/job/output_folder.hpp>
#include <inlay/report/result.hpp>

namespace inlay::job {

/// One flow of a polar: the case, with another value for one key.
struct PolarPoint {
  std::string key, value;
  std::string name;    ///< As in "alpha 2".
  std::string folder;  ///< Within the polar's.
};

/// The flows that `alphas`, `lifts` or `machs` ask for, in their order. Throws InputError.
std::vector<PolarPoint> polar_points(const Case& settings);

/// Gives a prepared point's job the bars of every coefficient that is not fixed, and makes it spare cells.
void make_polar_point(Job& job);

/// Adds the `run` that `job` made for the next of the `points` to `polar`, and brings its ending up to date.
void add_point(const std::vector<PolarPoint>& points, const Job& job, report::Run run, report::Result& polar);

/// Writes polar.csv, history.csv, report.html and result.json. `views` has one for each point that was
/// solved.
void write_polar(const OutputFolder& folder, const report::Result& polar,
                 const std::vector<std::string>& views);

/// Adapts to each point in turn, in a folder of its own, and goes on past one that fails. Collective; the
/// result is complete on rank zero.
report::Result run_polar(const mesh::Comm& comm, const Job& polar, Log& log);

}  // namespace inlay::job

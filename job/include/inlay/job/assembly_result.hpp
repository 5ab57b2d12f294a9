#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include <inlay/mesh/overset.hpp>

namespace inlay::job {

constexpr std::array<std::pair<const char*, mesh::Status>, 7> status_names{
    {{"compute", mesh::Status::compute},
     {"interpolated", mesh::Status::interpolated},
     {"blanked", mesh::Status::blanked},
     {"flooded", mesh::Status::flooded},
     {"flood_seed", mesh::Status::flood_seed},
     {"explicit", mesh::Status::cut},
     {"orphan", mesh::Status::orphan}}};

/// The counts by status, as a JSON object.
std::string status_counts_json(const std::function<std::int64_t(mesh::Status)>& count);

/// The result.json of `inlay assemble`.
struct AssemblyResult {
  std::string problem;                 ///< Empty if the assembly is valid.
  std::string settings, cells, steps;  ///< In JSON.
  double linear_error = 0, wetted_area = 0;
  std::string more;  ///< Lines of JSON members, each ending with a comma.
  std::vector<std::pair<std::string, double>> stage_seconds;
  double seconds = 0, total_seconds = 0;

  std::string json() const;
};

}  // namespace inlay::job

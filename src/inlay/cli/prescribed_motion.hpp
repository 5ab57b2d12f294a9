#pragma once

#include <inlay/assembly/motion.hpp>
#include <inlay/cli/case.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::cli {

/// The motion that a case's keys describe, and a record of its steps.
class PrescribedMotion {
 public:
  /// Throws InputError.
  explicit PrescribedMotion(const Case& settings);

  const std::vector<std::string>& names() const { return names_; }
  /// Zero if nothing moves.
  int steps() const { return steps_; }
  assembly::Update update() const { return update_; }
  /// `to_grid` takes a point or a vector from the files' frame to the grid's.
  assembly::Rigid at(int step, const std::function<mesh::Point(const mesh::Point&)>& to_grid) const;

  /// Records the next step, and returns a line about it.
  std::string record(const std::function<std::int64_t(mesh::Status)>& count, std::int64_t uncovered,
                     double seconds);
  /// The steps so far, as a JSON list.
  std::string json() const;

 private:
  std::vector<std::string> names_, records_;
  int steps_;
  assembly::Update update_;
  double degrees_;
  mesh::Point axis_, pivot_, shift_;
};

/// The counts by status, as the members of a JSON object.
std::string status_counts_json(const std::function<std::int64_t(mesh::Status)>& count);

constexpr std::array<std::pair<const char*, mesh::Status>, 7> status_names{
    {{"compute", mesh::Status::compute},
     {"interpolated", mesh::Status::interpolated},
     {"blanked", mesh::Status::blanked},
     {"flooded", mesh::Status::flooded},
     {"flood_seed", mesh::Status::flood_seed},
     {"explicit", mesh::Status::cut},
     {"orphan", mesh::Status::orphan}}};

}  // namespace inlay::cli

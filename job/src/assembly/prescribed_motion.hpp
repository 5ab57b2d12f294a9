#pragma once

#include <functional>

#include <inlay/assembly/motion.hpp>
#include <inlay/job/case.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::job {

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

}  // namespace inlay::job

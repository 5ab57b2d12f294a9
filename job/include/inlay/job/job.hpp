#pragma once

#include <inlay/adapt/driver.hpp>
#include <inlay/job/case_grid.hpp>
#include <inlay/solver_bridge/external_fields.hpp>

#include <inlay/job/log.hpp>

namespace inlay::job {

/// What to do with a run that the output folder already holds.
enum class Earlier {
  set_aside,
  resume,  ///< Go on from it, and refuse a changed case.
  reuse    ///< Go on from it if the case is the same, and else set it aside.
};

/// A case made ready to run.
struct Job {
  std::string command, title, folder;
  Groups groups;  ///< The keys that bear on it.
  Case settings;
  std::vector<std::string> inputs;  ///< Files that it reads, beyond those of `settings`.
  Earlier earlier = Earlier::set_aside;
  std::optional<int> uniform;  ///< Uniform refinements to solve on, in place of adaptation.

  mesh::Grid grid;
  adapt::Problem problem;
  std::vector<flow::Objective> adjoints;
  std::vector<std::string> warnings;  ///< Of a problem that may not be the one that is meant.
  bool fits_surface = false;          ///< Whether the problem's surface is a fit through the wall nodes.
};

/// Fills in the grid and the problem from the settings. The grid is distributed where it can be. Throws
/// InputError on all ranks.
void prepare(const mesh::Comm& comm, Job& job, Log& log);

/// The same, for a grid at hand, which stays whole. Not collective.
void prepare_problem(const mesh::Comm& comm, Job& job, Geometry geometry, Log& log);

/// Every file that the job reads.
std::vector<std::string> all_inputs(const Job& job);

/// Those that the `key` names. Refuses the thrust and the torque unless the grid turns.
std::vector<flow::Objective> objectives_of(const Case& settings, const std::string& key,
                                           const flow::Settings& flow);

/// How the files of the case's `preset` are named and scaled.
solver_bridge::Conventions conventions_of(Case& settings);

}  // namespace inlay::job

#include <inlay/job/assembly_result.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/job/version.hpp>
#include <inlay/report/result.hpp>

namespace inlay::job {

std::string status_counts_json(const std::function<std::int64_t(mesh::Status)>& count) {
  std::vector<std::string> counts;
  for (const auto& [name, status] : status_names)
    counts.push_back(fmt::format("\"{}\": {}", name, count(status)));
  return fmt::format("{{{}}}", fmt::join(counts, ", "));
}

std::string AssemblyResult::json() const {
  std::vector<std::string> stages;
  for (const auto& [name, time] : stage_seconds) stages.push_back(fmt::format("\"{}\": {:.6f}", name, time));
  return fmt::format(R"({{
  "format": 1,
  "version": {},
  "command": "assemble",
  "settings": {},
  "status": "{}",
  "message": {},
  "cells": {},
  "linear_error": {},
  "wetted_area": {},
{}  "steps": {},
  "stage_seconds": {{{}}},
  "seconds": {{"assembly": {:.6f}, "total": {:.6f}}}
}}
)",
                     report::json_string(version()), settings, problem.empty() ? "done" : "invalid_grid",
                     report::json_string(problem), cells, linear_error, wetted_area, more, steps,
                     fmt::join(stages, ", "), seconds, total_seconds);
}

}  // namespace inlay::job

#include "assembly/prescribed_motion.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/job/assembly_result.hpp>

namespace inlay::job {
namespace {

mesh::Point point_of(const Case& settings, const std::string& key) {
  mesh::Point point;
  for (int a = 0; const double number : settings.numbers(key)) point[a++] = number;
  return point;
}

}  // namespace

PrescribedMotion::PrescribedMotion(const Case& settings)
    : names_(settings.words("move")),
      steps_(names_.empty() ? 0 : int(*settings.number("steps"))),
      update_(assembly::Update(settings.choices("update")[0])),
      degrees_(settings.number("turn").value_or(0)),
      axis_(point_of(settings, "axis")),
      pivot_(point_of(settings, "pivot")),
      shift_(point_of(settings, "shift")) {
  for (const char* key : {"shift", "turn", "axis", "pivot", "steps", "update"}) {
    if (names_.empty() && settings.has(key))
      settings.refuse(key, "needs the key move, which names what moves.");
  }
  if (!names_.empty() && !settings.has("shift") && !settings.has("turn"))
    settings.refuse("move", "needs a shift or a turn.");
  if (settings.has("axis") && axis_ == mesh::Point{}) settings.refuse("axis", "must not be zero.");
}

assembly::Rigid PrescribedMotion::at(int step,
                                     const std::function<mesh::Point(const mesh::Point&)>& to_grid) const {
  const double time = double(step) / steps_;
  const mesh::Point axis = axis_ == mesh::Point{} ? mesh::Point{0, 0, 1} : to_grid(axis_);
  return assembly::Rigid::turn(time * degrees_, axis, to_grid(pivot_), time * to_grid(shift_));
}

std::string PrescribedMotion::record(const std::function<std::int64_t(mesh::Status)>& count,
                                     std::int64_t uncovered, double seconds) {
  const auto step = records_.size() + 1;
  records_.push_back(fmt::format(R"({{"step": {}, "cells": {}, "uncovered": {}, "seconds": {:.6f}}})", step,
                                 status_counts_json(count), uncovered, seconds));
  const auto receivers = count(mesh::Status::interpolated), orphans = count(mesh::Status::orphan);
  return fmt::format("Step {} of {}: {} interpolated, {} uncovered, {} orphans, {:.3g} s", step, steps_,
                     receivers, uncovered, orphans, seconds);
}

std::string PrescribedMotion::json() const { return fmt::format("[{}]", fmt::join(records_, ",\n    ")); }

}  // namespace inlay::job

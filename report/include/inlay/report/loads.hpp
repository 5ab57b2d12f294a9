#pragma once

#include <optional>
#include <string>
#include <vector>

#include <inlay/flow/span_loads.hpp>
#include <inlay/io/measured_file.hpp>

namespace inlay::report {

/// Measured points, with the plot that they are laid over.
struct Overlay {
  io::MeasuredSet set;
  /// Which of the stations. None for the span load, and for a 2D grid's wall, whose points have the grid's x.
  std::optional<int> station;
};

/// The loads along the span that a run is asked for, and has found.
struct Loads {
  std::vector<double> stations;  ///< Shares of the semi-span.
  std::vector<Overlay> measured;
  std::optional<flow::SpanLoads> computed;  ///< Of the last grid, in 3D.
};

/// One line for each strip.
std::string span_load_csv(const flow::SpanLoads& loads);

/// One line for each wall face that a station cuts.
std::string stations_csv(const flow::SpanLoads& loads);

/// The same columns, and the measured points, for the page and for Python.
std::string loads_json(const Loads& loads);

}  // namespace inlay::report

#pragma once

#include <inlay/report/result.hpp>

namespace inlay::report {

/// The text of `polar.csv`: a line for each point, from its last converged grid.
std::string polar_csv(const std::vector<PolarPoint>& points);

/// The same for the terminal.
std::string polar_table(const std::vector<PolarPoint>& points);

/// As in "A polar of 9 of 10 points".
std::string answer(const std::vector<PolarPoint>& points);

}  // namespace inlay::report

#pragma once

#include <istream>

#include "run/saved_run.hpp"

// The layout of a saved run after its first line, apart from the nodes and the fields. For those it has gaps.
namespace inlay::job {

/// The parts of a file that lie between its gaps.
struct Skeleton {
  std::vector<std::pair<std::int64_t, std::string>> parts;  ///< With their offsets.
  Gaps gaps;
  std::int64_t end = 0;
};

/// In the latest format, from the offset `start` on.
Skeleton skeleton_of(const RunRecord& record, const adapt::Cycle& cycle, std::int64_t start);

/// Reads from the offset `start` to `end`. Throws InputError, with a cause that goes on a sentence.
Gaps read_skeleton(std::istream& file, std::int64_t start, std::int64_t end, int format, RunRecord& record,
                   adapt::Cycle& cycle);

/// The fields that are saved, in the order of `Gaps::fields`.
template <class Cycle>
auto saved_fields(Cycle& cycle) {
  std::vector fields{&cycle.solution.state};
  for (auto& adjoint : cycle.solution.adjoints) fields.push_back(&adjoint.psi);
  fields.insert(fields.end(), {&cycle.indicator, &cycle.axis_indicator});
  return fields;
}

}  // namespace inlay::job

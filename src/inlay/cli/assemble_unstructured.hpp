#pragma once

#include <inlay/cli/case.hpp>
#include <inlay/cli/console.hpp>

namespace inlay::cli {

/// `inlay assemble` for grids of which some are unstructured. The result lists the settings of `groups`.
Exit assemble_unstructured(const mesh::Comm& comm, const Arguments& arguments, const Case& settings,
                           const Groups& groups, Console& console);

}  // namespace inlay::cli

#pragma once

#include <string>

namespace inlay::job {

/// Inlay's, as in "0.1.0".
std::string version();

}  // namespace inlay::job

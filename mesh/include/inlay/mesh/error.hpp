#pragma once

#include <stdexcept>

namespace inlay {

/// The user's files or settings are wrong. The message names the file, the place and the cause.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The input was sound but the work failed: no convergence, an invalid grid, a full disk.
struct RunError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace inlay

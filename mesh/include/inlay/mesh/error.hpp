#pragma once

#include <cstdio>
#include <cstdlib>
#include <stdexcept>

/// Checks what only a mistake of ours can break, if the build has INLAY_ASSERTIONS. The user's mistakes
/// throw.
#ifdef INLAY_ASSERTIONS
#define INLAY_ASSERT(fact) ((fact) ? void() : ::inlay::assertion_failed(#fact, __FILE__, __LINE__))
#else
#define INLAY_ASSERT(fact) void(sizeof(bool(fact)))
#endif

namespace inlay {

[[noreturn]] inline void assertion_failed(const char* fact, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: assertion failed: %s\n", file, line, fact);
  std::abort();
}

/// The user's files or settings are wrong. The message names the file, the place and the cause.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The input was sound but the work failed: no convergence, an invalid grid, a full disk.
struct RunError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace inlay

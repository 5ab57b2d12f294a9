#pragma once

#include <petscsys.h>

namespace inlay::linalg {

/// Throws RunError with PETSc's message, unless the call succeeded.
void check(PetscErrorCode code);

/// Keeps PETSc running while any solver lives. If it had to be started for them, it is then ended, so that a
/// host program can still start it with its own ranks and options.
class PetscSession {
 public:
  PetscSession();
  ~PetscSession();
  PetscSession(const PetscSession&) = delete;
  PetscSession& operator=(const PetscSession&) = delete;
};

/// While it lives, `options` stand in for the global ones, unless they are null. The solvers inside a
/// preconditioner read no others, and global ones of ours would reach every later solver.
class OptionsInForce {
 public:
  explicit OptionsInForce(PetscOptions options);
  ~OptionsInForce();
  OptionsInForce(const OptionsInForce&) = delete;
  OptionsInForce& operator=(const OptionsInForce&) = delete;

 private:
  bool pushed_;
};

}  // namespace inlay::linalg

#include "petsc/session.hpp"

#include <fmt/format.h>

#include <utility>

#include <inlay/mesh/error.hpp>

namespace inlay::linalg {
namespace {

int users = 0, may_end = 0;
MPI_Comm hosts_world = MPI_COMM_NULL;

/// Releases of PETSc differ in whether the detail is const.
template <class Detail>
const char* message_of(PetscErrorCode (*ask)(PetscErrorCode, const char**, Detail**), PetscErrorCode code) {
  const char* text = nullptr;
  Detail* detail = nullptr;
  (void)ask(code, &text, &detail);
  return detail != nullptr && *detail != 0 ? detail : text != nullptr ? text : "an unknown error";
}

}  // namespace

void check(PetscErrorCode code) {
  if (code != 0) throw RunError(fmt::format("PETSc: {}", message_of(PetscErrorMessage, code)));
}

PetscSession::PetscSession() {
  PetscBool running = PETSC_FALSE;
  check(PetscInitialized(&running));
  if (running == PETSC_FALSE) {
    MPI_Initialized(&may_end);  // Otherwise PETSc starts MPI, and would end that for good.
    hosts_world = std::exchange(PETSC_COMM_WORLD, MPI_COMM_SELF);  // Each solver names its own ranks.
    check(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
    check(PetscInitializeNoArguments());
    check(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
  }
  ++users;
}

PetscSession::~PetscSession() {
  if (--users > 0 || std::exchange(may_end, 0) == 0) return;
  (void)PetscPopErrorHandler();
  (void)PetscFinalize();
  PETSC_COMM_WORLD = hosts_world;
  PetscFinalizeCalled = PETSC_FALSE;  // Otherwise petsc4py declines to start it.
}

OptionsInForce::OptionsInForce(PetscOptions options) : pushed_(options != nullptr) {
  if (pushed_) check(PetscOptionsPush(options));
}

OptionsInForce::~OptionsInForce() {
  if (pushed_) (void)PetscOptionsPop();
}

}  // namespace inlay::linalg

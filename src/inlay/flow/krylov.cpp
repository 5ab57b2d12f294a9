#include <inlay/flow/krylov.hpp>

#include <fmt/format.h>
#include <petscksp.h>

#include <cmath>
#include <utility>

#include <inlay/mesh/error.hpp>

namespace inlay::flow {
namespace {

void check(PetscErrorCode code) {
  if (code == 0) return;
  const char* text = nullptr;
  char* detail = nullptr;
  PetscErrorMessage(code, &text, &detail);
  throw RunError(fmt::format("PETSc: {}", detail != nullptr && *detail != 0 ? detail : text));
}

void start_petsc() {
  PetscBool running = PETSC_FALSE;
  check(PetscInitialized(&running));
  if (running == PETSC_TRUE) return;
  // Each solver names its own communicator, so starting need not be collective.
  PETSC_COMM_WORLD = MPI_COMM_SELF;
  check(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
  check(PetscInitializeNoArguments());
  check(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
}

PetscErrorCode call(const LinearMap& map, Vec in, Vec out) {
  PetscInt size = 0;
  const double* from = nullptr;
  double* to = nullptr;
  PetscCall(VecGetLocalSize(in, &size));
  PetscCall(VecGetArrayRead(in, &from));
  PetscCall(VecGetArrayWrite(out, &to));
  map({from, std::size_t(size)}, {to, std::size_t(size)});
  PetscCall(VecRestoreArrayWrite(out, &to));
  return VecRestoreArrayRead(in, &from);
}

PetscErrorCode multiply(Mat matrix, Vec in, Vec out) {
  LinearMap* map = nullptr;
  PetscCall(MatShellGetContext(matrix, &map));
  return call(*map, in, out);
}

PetscErrorCode precondition(PC preconditioner, Vec in, Vec out) {
  LinearMap* map = nullptr;
  PetscCall(PCShellGetContext(preconditioner, &map));
  return call(*map, in, out);
}

}  // namespace

struct Krylov::Objects {
  LinearMap matrix_map, preconditioner_map;
  Mat matrix = nullptr;
  Vec rhs = nullptr, x = nullptr;
  KSP solver = nullptr;
  PetscOptions options = nullptr;

  ~Objects() {
    KSPDestroy(&solver);
    VecDestroy(&x);
    VecDestroy(&rhs);
    MatDestroy(&matrix);
    PetscOptionsDestroy(&options);
  }
};

Krylov::Krylov(const mesh::Comm& comm, std::size_t size, LinearMap matrix, LinearMap preconditioner,
               int restart, bool flexible, const std::string& prefix, const std::string& options)
    : objects_(new Objects{std::move(matrix), std::move(preconditioner)}), restart_(restart) {
  start_petsc();
  Objects& o = *objects_;
  MPI_Comm ranks = MPI_Comm_f2c(comm.handle());
  const auto n = PetscInt(size);
  check(MatCreateShell(ranks, n, n, PETSC_DETERMINE, PETSC_DETERMINE, &o.matrix_map, &o.matrix));
  check(MatShellSetOperation(o.matrix, MATOP_MULT, reinterpret_cast<void (*)()>(multiply)));
  check(VecCreateMPIWithArray(ranks, 1, n, PETSC_DECIDE, nullptr, &o.rhs));
  check(VecCreateMPIWithArray(ranks, 1, n, PETSC_DECIDE, nullptr, &o.x));
  check(KSPCreate(ranks, &o.solver));
  check(KSPSetOperators(o.solver, o.matrix, o.matrix));
  check(KSPSetType(o.solver, flexible ? KSPFGMRES : KSPGMRES));
  check(KSPGMRESSetRestart(o.solver, restart));
  check(KSPGMRESSetBreakdownTolerance(o.solver, PETSC_MAX_REAL));
  check(KSPSetComputeSingularValues(o.solver, PETSC_TRUE));
  check(KSPSetPCSide(o.solver, PC_RIGHT));
  PC shell = nullptr;
  check(KSPGetPC(o.solver, &shell));
  check(PCSetType(shell, PCSHELL));
  check(PCShellSetContext(shell, &o.preconditioner_map));
  check(PCShellSetApply(shell, precondition));
  check(KSPSetOptionsPrefix(o.solver, prefix.c_str()));
  try {
    // PETSc's global options would outlive this solver, and reach every later one.
    if (!options.empty()) {
      check(PetscOptionsCreate(&o.options));
      check(PetscOptionsInsertString(o.options, options.c_str()));
      check(PetscObjectSetOptions(reinterpret_cast<PetscObject>(o.solver), o.options));
      check(PetscObjectSetOptions(reinterpret_cast<PetscObject>(shell), o.options));
      PetscInt users_restart = 0;
      check(PetscOptionsGetInt(o.options, prefix.c_str(), "-ksp_gmres_restart", &users_restart, nullptr));
      restart_ = std::max(restart_, int(users_restart));
      may_lengthen_ = users_restart == 0;
    }
    check(KSPSetFromOptions(o.solver));
  } catch (const RunError& error) {
    throw InputError(fmt::format("PETSc options \"{}\": {}", options, error.what()));
  }
}

Krylov::~Krylov() = default;

bool Krylov::lengthen() {
  constexpr int long_restart = 100;
  if (!std::exchange(may_lengthen_, false)) return false;
  check(KSPGMRESSetRestart(objects_->solver, restart_ = long_restart));
  return true;
}

Krylov::Result Krylov::solve(std::span<const double> rhs, std::span<double> x, double tolerance,
                             int max_iterations) {
  Objects& o = *objects_;
  check(VecPlaceArray(o.rhs, rhs.data()));
  check(VecPlaceArray(o.x, x.data()));
  check(KSPSetTolerances(o.solver, tolerance, 0, PETSC_DEFAULT, max_iterations));
  check(KSPSolve(o.solver, o.rhs, o.x));
  PetscInt iterations = 0;
  double first = 0, last = 0;
  check(KSPGetIterationNumber(o.solver, &iterations));
  check(KSPGetResidualNorm(o.solver, &last));
  check(VecNorm(o.rhs, NORM_2, &first));
  double gain = HUGE_VAL, least_gain = 0;
  if (std::isfinite(last)) check(KSPComputeExtremeSingularValues(o.solver, &gain, &least_gain));
  check(VecResetArray(o.x));
  check(VecResetArray(o.rhs));
  return {iterations, first > 0 ? last / first : 0, gain};
}

}  // namespace inlay::flow

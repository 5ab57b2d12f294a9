#include <inlay/linalg/krylov.hpp>

#include <fmt/format.h>
#include <petscksp.h>

#include <cmath>
#include <optional>
#include <set>
#include <utility>

#include <inlay/mesh/error.hpp>

namespace inlay::linalg {
namespace {

void check(PetscErrorCode code) {
  if (code == 0) return;
  const char* text = nullptr;
  char* detail = nullptr;
  PetscErrorMessage(code, &text, &detail);
  throw RunError(fmt::format("PETSc: {}", detail != nullptr && *detail != 0 ? detail : text));
}

/// Keeps PETSc running while any solver lives. If it had to be started for them, it is then ended, so that a
/// host program can still start it with its own ranks and options.
class PetscSession {
 public:
  PetscSession() {
    PetscBool running = PETSC_FALSE;
    check(PetscInitialized(&running));
    if (running == PETSC_FALSE) {
      MPI_Initialized(&may_end_);  // Otherwise PETSc starts MPI, and would end that for good.
      world_ = std::exchange(PETSC_COMM_WORLD, MPI_COMM_SELF);  // Each solver names its own ranks.
      check(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
      check(PetscInitializeNoArguments());
      check(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
    }
    ++users_;
  }
  ~PetscSession() {
    if (--users_ > 0 || std::exchange(may_end_, 0) == 0) return;
    PetscPopErrorHandler();
    PetscFinalize();
    PETSC_COMM_WORLD = world_;
    PetscFinalizeCalled = PETSC_FALSE;  // Otherwise petsc4py declines to start it.
  }
  PetscSession(const PetscSession&) = delete;
  PetscSession& operator=(const PetscSession&) = delete;

 private:
  static inline int users_ = 0, may_end_ = 0;
  static inline MPI_Comm world_ = MPI_COMM_NULL;
};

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
  // The user's choices, which win over those of each solution.
  std::optional<double> relative;
  double absolute = 0;
  std::optional<int> iterations;
  PetscSession session;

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
      const auto given = [&](const char* name) {
        double number = 0;
        PetscBool set = PETSC_FALSE;
        check(PetscOptionsGetReal(o.options, prefix.c_str(), name, &number, &set));
        return set == PETSC_TRUE ? std::optional(number) : std::nullopt;
      };
      o.relative = given("-ksp_rtol");
      o.absolute = given("-ksp_atol").value_or(0);
      if (const auto most = given("-ksp_max_it")) o.iterations = int(std::min(*most, 1e9));
    }
    check(KSPSetFromOptions(o.solver));
  } catch (const RunError& error) {
    throw InputError(fmt::format("PETSc options \"{}\": {}", options, error.what()));
  }
}

Krylov::~Krylov() = default;

std::vector<std::string> Krylov::unused_options(const std::string& options) {
  std::vector<std::string> unused;
  std::set<std::string> seen;
  for (const char* prefix : {"flow_", "adjoint_"}) {
    if (options.empty()) break;
    const Krylov probe({}, 1, {}, {}, 1, false, prefix, options);
    PetscInt count = 0;
    char **names = nullptr, **values = nullptr;
    check(PetscOptionsLeftGet(probe.objects_->options, &count, &names, &values));
    for (PetscInt n = 0; n < count; ++n) {
      if (!seen.insert(names[n]).second) unused.push_back(std::string("-") + names[n]);
    }
    check(PetscOptionsLeftRestore(probe.objects_->options, &count, &names, &values));
  }
  return unused;
}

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
  check(KSPSetTolerances(o.solver, o.relative.value_or(tolerance), o.absolute, PETSC_DEFAULT,
                         o.iterations.value_or(max_iterations)));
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

}  // namespace inlay::linalg

#include <inlay/linalg/krylov.hpp>

#include <fmt/format.h>
#include <petscksp.h>

#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include <inlay/mesh/error.hpp>

#include "petsc/session.hpp"
#include "petsc/sparse_matrix.hpp"

namespace inlay::linalg {
namespace {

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

/// Diffusion along a line, for each of four unknowns.
BlockMatrix model_matrix() {
  constexpr int rows = 64, size = 4;
  std::vector<std::pair<int, int>> entries;
  for (int row = 1; row < rows; ++row) entries.insert(entries.end(), {{row, row - 1}, {row - 1, row}});
  BlockMatrix matrix(size, Pattern(rows, entries));
  for (int row = 0; row < rows; ++row) {
    for (int n = matrix.pattern.starts[row]; n < matrix.pattern.starts[row + 1]; ++n) {
      for (int v = 0; v < size; ++v)
        matrix.block(n)[v * size + v] = matrix.pattern.columns[n] == row ? 2 : -1;
    }
  }
  return matrix;
}

}  // namespace

struct Krylov::Objects {
  LinearMap matrix_map, preconditioner_map;
  std::string prefix;
  Mat matrix = nullptr;
  Vec rhs = nullptr, x = nullptr;
  KSP solver = nullptr;
  PetscOptions options = nullptr;
  // The user's choices, which win over those of each solution.
  std::optional<double> relative;
  double absolute = 0;
  std::optional<int> iterations;
  PetscSession session;
  std::optional<SparseMatrix> approximation;

  bool preconditioner_is(std::initializer_list<std::string_view> types) const {
    PC preconditioner = nullptr;
    PCType type = nullptr;
    check(KSPGetPC(solver, &preconditioner));
    check(PCGetType(preconditioner, &type));
    return std::ranges::count(types, type) > 0;
  }

  double true_residual() const {
    Vec residual = nullptr;
    double size = 0;
    check(VecDuplicate(x, &residual));
    check(MatResidual(matrix, rhs, x, residual));
    check(VecNorm(residual, NORM_2, &size));
    check(VecDestroy(&residual));
    return size;
  }

  ~Objects() {
    (void)KSPDestroy(&solver);
    (void)VecDestroy(&x);
    (void)VecDestroy(&rhs);
    (void)MatDestroy(&matrix);
    (void)PetscOptionsDestroy(&options);
  }
};

Krylov::Krylov(const mesh::Comm& comm, std::size_t size, LinearMap matrix, LinearMap preconditioner,
               int restart, bool flexible, const std::string& prefix, const std::string& options)
    : objects_(new Objects{std::move(matrix), std::move(preconditioner), prefix}), restart_(restart) {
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
    if (!options.empty()) {
      check(PetscOptionsCreate(&o.options));
      check(PetscOptionsInsertString(o.options, options.c_str()));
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
    const OptionsInForce in_force(o.options);
    check(KSPSetFromOptions(o.solver));
  } catch (const RunError& error) {
    throw InputError(fmt::format("PETSc options \"{}\": {}", options, error.what()));
  }
}

Krylov::~Krylov() = default;

std::vector<std::string> Krylov::unused_options(const std::vector<std::string>& prefixes,
                                                const std::string& options) {
  std::vector<std::string> unused;
  std::map<std::string, std::size_t> passed_over;
  for (const std::string& prefix : prefixes) {
    if (options.empty()) break;
    // A preconditioner reads the options of its parts only when it is set up.
    const BlockMatrix matrix = model_matrix();
    const int rows = matrix.pattern.rows();
    Krylov probe({}, std::size_t(rows) * matrix.size, {}, {}, 1, false, prefix, options);
    try {
      if (probe.needs_matrix()) probe.set_matrix(matrix, {}, rows, std::vector<double>(rows, 1));
    } catch (const RunError& error) {
      throw InputError(fmt::format("PETSc options \"{}\": {}", options, error.what()));
    }
    PetscInt count = 0;
    char **names = nullptr, **values = nullptr;
    check(PetscOptionsLeftGet(probe.objects_->options, &count, &names, &values));
    for (PetscInt n = 0; n < count; ++n) {
      if (++passed_over[names[n]] == prefixes.size()) unused.push_back(std::string("-") + names[n]);
    }
    check(PetscOptionsLeftRestore(probe.objects_->options, &count, &names, &values));
  }
  return unused;
}

bool Krylov::needs_matrix() const { return !objects_->preconditioner_is({PCSHELL, PCNONE}); }

bool Krylov::factors_exactly() const { return objects_->preconditioner_is({PCLU, PCREDUNDANT}); }

void Krylov::set_matrix(const BlockMatrix& matrix, const mesh::Halo& halo, int columns,
                        std::span<const double> scales) {
  Objects& o = *objects_;
  const OptionsInForce in_force(o.options);
  if (!o.approximation) o.approximation.emplace(matrix, halo, columns, o.prefix);
  o.approximation->assign(matrix, scales);
  check(KSPSetOperators(o.solver, o.matrix, o.approximation->handle()));
  check(KSPSetUp(o.solver));
  check(KSPSetUpOnBlocks(o.solver));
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
  INLAY_ASSERT(rhs.size() == x.size() && (o.approximation || !needs_matrix()));
  const OptionsInForce in_force(o.options);
  check(VecPlaceArray(o.rhs, rhs.data()));
  check(VecPlaceArray(o.x, x.data()));
  check(KSPSetTolerances(o.solver, o.relative.value_or(tolerance), o.absolute, PETSC_DEFAULT,
                         o.iterations.value_or(max_iterations)));
  check(KSPSolve(o.solver, o.rhs, o.x));
  PetscInt iterations = 0;
  double first = 0, last = 0;
  check(KSPGetIterationNumber(o.solver, &iterations));
  check(KSPGetResidualNorm(o.solver, &last));
  KSPConvergedReason reason{};
  check(KSPGetConvergedReason(o.solver, &reason));
  if (reason == KSP_DIVERGED_PC_FAILED) last = HUGE_VAL;  // As at a zero pivot.
  check(VecNorm(o.rhs, NORM_2, &first));
  double gain = HUGE_VAL, least_gain = 0;
  if (std::isfinite(last)) check(KSPComputeExtremeSingularValues(o.solver, &gain, &least_gain));
  // Gains are up to about ten on plain grids. Unstable factors have thousands, and in single precision GMRES
  // then reports progress that it has not made. Cells of very different sizes give such gains too,
  // harmlessly.
  constexpr double suspect_gain = 100, useful_drop = 0.5;
  if (gain > suspect_gain && std::isfinite(last)) last = o.true_residual();
  const double drop = first > 0 ? last / first : 0;
  check(VecResetArray(o.x));
  check(VecResetArray(o.rhs));
  return {iterations, drop, gain > suspect_gain && !(drop < useful_drop)};
}

}  // namespace inlay::linalg

#include <inlay/flow/newton.hpp>

#include <inlay/flow/krylov.hpp>
#include <inlay/flow/norms.hpp>
#include <inlay/flow/pacing.hpp>
#include <inlay/flow/preconditioner.hpp>

namespace inlay::flow {
namespace {

/// The change in mass, momentum and energy that a small change `dq` of the state `q` makes.
State conserved_change(const double* q, const double* dq, int dim, int width) {
  State change{dq[0]};
  double energy = dq[dim + 1] / (gamma - 1);
  for (int a = 1; a <= dim; ++a) {
    change[a] = q[0] * dq[a] + q[a] * dq[0];
    energy += q[a] * (q[0] * dq[a] + q[a] * dq[0] / 2);
  }
  change[dim + 1] = energy;
  if (width > dim + 2) change[dim + 2] = dq[dim + 2];
  return change;
}

/// Moves one cell's state by `step * dq` in the conserved variables, in which a shock's jump is linear.
/// Where that would change density or pressure by too much, it moves less. Returns whether it had to.
bool advance(const double* q, const double* dq, double step, int dim, int width, double* out) {
  constexpr double most = 0.3;
  const double wanted = step;
  double speed_squared = 0;
  for (int a = 1; a <= dim; ++a) speed_squared += dq[a] * dq[a];
  const double relative = std::max({std::abs(dq[0]) / q[0], std::abs(dq[dim + 1]) / q[dim + 1],
                                    std::sqrt(speed_squared * q[0] / (gamma * q[dim + 1]))});
  if (step * relative > most) step = most / relative;
  out[0] = q[0] + step * dq[0];
  const double inertia = q[0] / out[0];
  for (int a = 1; a <= dim; ++a) out[a] = q[a] + step * inertia * dq[a];
  out[dim + 1] =
      q[dim + 1] + step * dq[dim + 1] - (gamma - 1) / 2 * q[0] * inertia * step * step * speed_squared;
  if (width > dim + 2) {
    const double now = q[dim + 2], room = std::abs(now) + turbulence_scale;
    out[dim + 2] = now + std::clamp(step * dq[dim + 2], -0.8 * room, 10 * room);
  }
  return step < wanted;
}

constexpr int most_iterations = 60;

class Newton {
 public:
  Newton(Operator& equations, std::vector<double>& q, const Controls& controls)
      : equations_(equations),
        dim_(equations.dim()),
        width_(equations.width()),
        q_(q),
        trial_(q.size()),
        residual_(q.size()),
        change_(q.size()),
        speeds_(equations.cell_count()),
        preconditioner_(equations, false),
        krylov_(
            equations.comm(), q.size(), [this](auto dq, auto out) { multiply(dq, out); },
            [this](auto rhs, auto x) { preconditioner_.apply(rhs, x); }, dim_ == 2 ? 30 : 25,
            preconditioner_.is_exact(), "flow_", controls.petsc_options) {}

  /// Sets the operator to `q`, and returns the norm of its residual.
  double evaluate(const std::vector<double>& q) {
    equations_.set_state(q);
    scale_rows(equations_, equations_.residual(), residual_);
    return norm(equations_.comm(), residual_);
  }

  /// Evaluates the first state. An interpolated one can be so rough that a ghost has no speed of sound; it is
  /// then drawn towards the free stream.
  double start() {
    const State uniform = free_stream(equations_.settings(), dim_);
    double size = evaluate(q_);
    for (int attempt = 0; attempt < 30 && !std::isfinite(size); ++attempt) {
      for (std::size_t n = 0; n < q_.size(); ++n) q_[n] += 0.1 * (uniform[n % width_] - q_[n]);
      size = evaluate(q_);
    }
    return size;
  }

  /// Solves for the step of implicit Euler with that CFL number, with the old preconditioner unless
  /// `refresh`.
  Krylov::Result solve(double cfl, double tolerance, bool refresh) {
    for (int cell = 0; cell < speeds_.size(); ++cell) {
      const double* q = state(cell);
      speeds_[cell] = (mesh::norm(velocity(q, dim_)) + std::sqrt(gamma * q[dim_ + 1] / q[0])) / (2 * cfl);
    }
    if (refresh) preconditioner_.update([&](BlockMatrix& matrix) { add_time_blocks(matrix); });
    for (double& entry : residual_) entry = -entry;
    return krylov_.solve(residual_, change_, tolerance, most_iterations);
  }

  struct Trial {
    double steady = 0, unsteady = 0;  // Residual norms, without and with the time derivative.
    bool limited = false;
  };

  Trial try_step(double step) {
    bool limited = false;
    for (std::size_t at = 0; at < q_.size(); at += width_) {
      limited |= advance(&q_[at], &change_[at], step, dim_, width_, &trial_[at]);
    }
    Trial trial{evaluate(trial_), 0, equations_.comm().any(limited)};
    for (int cell = 0; cell < speeds_.size(); ++cell) {
      const std::size_t at = std::size_t(cell) * width_;
      State moved;
      for (int v = 0; v < width_; ++v) moved[v] = trial_[at + v] - q_[at + v];
      const State rate = conserved_change(state(cell), moved.data(), dim_, width_);
      for (int v = 0; v < width_; ++v)
        trial.unsteady += std::pow(residual_[at + v] + speeds_[cell] * rate[v], 2);
    }
    trial.unsteady = std::sqrt(equations_.comm().sum(trial.unsteady));
    return trial;
  }

  bool strengthen() { return preconditioner_.strengthen(); }
  bool is_exact() const { return preconditioner_.is_exact(); }
  void accept() { q_.swap(trial_); }

 private:
  const double* state(int cell) const { return &q_[std::size_t(cell) * width_]; }

  void add_time_blocks(BlockMatrix& matrix) const {
    for (int cell = 0; cell < speeds_.size(); ++cell) {
      float* block = matrix.block(matrix.pattern.find(cell, cell));
      for (int v = 0; v < width_; ++v) {
        State unit{};
        unit[v] = speeds_[cell] * equations_.perimeters()[cell];
        const State column = conserved_change(state(cell), unit.data(), dim_, width_);
        for (int e = 0; e < width_; ++e) block[v * width_ + e] += float(column[e]);
      }
    }
  }

  void multiply(std::span<const double> dq, std::span<double> out) {
    const auto product = equations_.tangent(dq);
    if (width_ == 4) return add_time_term<2, 4>(dq, product, out);
    if (width_ == 6) return add_time_term<3, 6>(dq, product, out);
    dim_ == 2 ? add_time_term<2, 5>(dq, product, out) : add_time_term<3, 5>(dq, product, out);
  }

  template <int Dim, int Width>
  [[gnu::flatten]] void add_time_term(std::span<const double> dq, std::span<const double> product,
                                      std::span<double> out) {
    for (std::size_t cell = 0, at = 0; cell < speeds_.size(); ++cell, at += Width) {
      const State rate = conserved_change(&q_[at], &dq[at], Dim, Width);
      const double scale = 1 / equations_.perimeters()[cell], speed = speeds_[cell];
#pragma GCC unroll 6
      for (int v = 0; v < Width; ++v) out[at + v] = scale * product[at + v] + speed * rate[v];
    }
  }

  Operator& equations_;
  int dim_, width_;
  std::vector<double>& q_;
  std::vector<double> trial_, residual_, change_;
  std::vector<double> speeds_;  // Volume over time step and perimeter.
  Preconditioner preconditioner_;
  Krylov krylov_;
};

}  // namespace

NewtonResult converge(Operator& equations, std::vector<double>& q, const Controls& controls, bool warm) {
  const double reference = free_stream_norm(equations);
  const double goal = controls.flow_tolerance * reference;
  Newton newton(equations, q, controls);
  double size = newton.start();
  Pacing pacing(size, !warm ? 10 : controls.near_guess ? 1e7 : 200);
  NewtonResult result;
  while (size > goal && result.steps < controls.max_steps && !pacing.hopeless()) {
    const double tolerance = std::max(pacing.tolerance(), 0.3 * goal / size);
    const bool refresh = !newton.is_exact() || !pacing.settled();
    const Krylov::Result linear = newton.solve(pacing.cfl(), tolerance, refresh);
    result.linear_iterations += linear.iterations;
    ++result.steps;
    const bool stalled = !(linear.drop < (equations.dim() == 2 ? 2 * tolerance : 0.3));
    if (stalled && (!refresh || newton.strengthen()) && !(linear.drop < 0.9)) {
      pacing.unsettle();
      newton.evaluate(q);
      continue;
    }

    double step = 1;
    Newton::Trial trial = newton.try_step(step);
    const double allowed = pacing.allowed_growth() * size;
    while (!(trial.unsteady < allowed) && step > 0.2) trial = newton.try_step(step /= 2);
    if (trial.unsteady < allowed) {
      newton.accept();
      pacing.accepted({linear, step, trial.limited, trial.unsteady / size, trial.steady});
      size = trial.steady;
    } else {
      newton.evaluate(q);
      pacing.rejected();
    }
    if (controls.on_progress) controls.on_progress({"flow", result.steps, size / reference});
  }
  result.converged = size <= goal;
  return result;
}

}  // namespace inlay::flow

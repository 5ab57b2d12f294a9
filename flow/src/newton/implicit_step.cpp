#include "newton/implicit_step.hpp"

#include <numeric>

#include "newton/cfl_controller.hpp"
#include "newton/norms.hpp"

namespace inlay::flow {
namespace {

/// The change in mass, momentum and energy that a small change `dq` of the state `q` makes.
State conserved_change(const double* q, const double* dq, int dim, int width) {
  State change{density(dq)};
  double energy = pressure(dq, dim) / (gamma - 1);
  for (int a = 1; a <= dim; ++a) {
    change[a] = density(q) * dq[a] + q[a] * density(dq);
    energy += q[a] * (density(q) * dq[a] + q[a] * density(dq) / 2);
  }
  change[energy_index(dim)] = energy;
  if (const int v = turbulence_index(dim); v < width) change[v] = dq[v];
  return change;
}

/// A change of density, pressure or velocity, over the largest that one step may make.
double excess(const double* q, const double* dq, int dim) {
  constexpr double most = 0.3;  // Of the cell's density, pressure or speed of sound.
  const double mach = mesh::norm(velocity(dq, dim)) / sound_speed(q, dim);
  return std::max(
             {std::abs(density(dq)) / density(q), std::abs(pressure(dq, dim)) / pressure(q, dim), mach}) /
         most;
}

/// Moves one cell's state by `step * dq` in the conserved variables, in which a shock's jump is linear.
/// Where that would change density or pressure by too much, it moves less. Returns whether it had to.
bool advance(const double* q, const double* dq, double step, int dim, int width, double* out) {
  const double wanted = step, speed_squared = dot(velocity(dq, dim), velocity(dq, dim));
  step = std::min(step, 1 / excess(q, dq, dim));
  out[0] = density(q) + step * density(dq);
  const double inertia = density(q) / density(out);
  for (int a = 1; a <= dim; ++a) out[a] = q[a] + step * inertia * dq[a];
  out[pressure_index(dim)] = pressure(q, dim) + step * pressure(dq, dim) -
                             (gamma - 1) / 2 * density(q) * inertia * step * step * speed_squared;
  if (const int v = turbulence_index(dim); v < width) {
    const double now = q[v], room = std::abs(now) + turbulence_scale;
    out[v] = now + std::clamp(step * dq[v], -0.8 * room, 10 * room);
  }
  return step < wanted;
}

constexpr int usual_iterations = 60;
/// The lift's equation couples to the circulation, which is multigrid's slowest mode in 2D. A restart loses
/// it.
constexpr int restart_of(int dim, bool with_lift) {
  return dim == 3 ? 25 : with_lift ? usual_iterations : 30;
}
/// Old exact factors are given up after about as many iterations as new ones cost.
constexpr int most_stale_iterations = 12;

}  // namespace

ImplicitStep::ImplicitStep(Operator& equations, std::vector<double>& q, const std::string& petsc_options,
                           std::optional<LiftEquation> lift)
    : equations_(equations),
      dim_(equations.dim()),
      width_(equations.width()),
      q_(q),
      lift_(std::move(lift)),
      trial_(q.size()),
      residual_(q.size() + (lift_ ? 1 : 0)),
      change_(residual_.size()),
      last_change_(residual_.size()),
      misfits_(equations.cell_count()),
      speeds_(equations.cell_count()),
      cfl_caps_(equations.cell_count(), HUGE_VAL),
      preconditioner_(equations, false),
      krylov_(
          equations.comm(), residual_.size(), [this](auto dq, auto out) { multiply(dq, out); },
          [this](auto rhs, auto x) { precondition(rhs, x); }, restart_of(dim_, lift_.has_value()),
          preconditioner_.is_exact(), "flow_", petsc_options) {
  preconditioner_.offer_to(krylov_);
  if (is_rotor(equations.settings()) && !equations.is_part()) wake_clock_.emplace(equations);
}

double ImplicitStep::evaluate(const std::vector<double>& q) {
  equations_.set_state(q);
  scale_rows(equations_, equations_.residual(), residual_);
  if (lift_) residual_.back() = lift_->residual();
  return norm(equations_.comm(), residual_);
}

double ImplicitStep::restore() {
  if (lift_) lift_->set_turn(0);
  return evaluate(q_);
}

void ImplicitStep::accept() {
  if (wake_clock_) wake_clock_->advance(q_, trial_);
  q_.swap(trial_);
  last_change_.swap(change_);
  if (lift_) lift_->accept();
}

double ImplicitStep::start() {
  double size = evaluate(q_);
  for (int attempt = 0; attempt < 30 && !std::isfinite(size); ++attempt) {
    const std::vector<double> uniform = uniform_state(equations_);
    for (std::size_t n = 0; n < q_.size(); ++n) q_[n] += 0.1 * (uniform[n] - q_[n]);
    size = evaluate(q_);
  }
  return size;
}

linalg::Krylov::Result ImplicitStep::solve(double cfl, double tolerance, bool refresh) {
  for (int cell = 0; cell < speeds_.size(); ++cell) {
    const double* q = state(cell);
    speeds_[cell] =
        (mesh::norm(velocity(q, dim_)) + sound_speed(q, dim_)) / (2 * std::min(cfl, cfl_caps_[cell]));
    if (wake_clock_) speeds_[cell] = std::max(speeds_[cell], wake_clock_->speed(cell));
  }
  if (lift_) lift_->linearize(cfl);
  for (double& entry : residual_) entry = -entry;
  const int most_iterations = std::max(usual_iterations, krylov_.restart());
  // Shorter time steps hold a rotor's slow modes themselves.
  const bool long_step = cfl >= 1e4 && !lift_;
  if (!long_step) preconditioner_.drop_rings();
  linalg::Krylov::Result stale;
  if (!refresh && !preconditioner_.is_outdated()) {
    stale = solve_linear(tolerance, preconditioner_.is_exact() ? most_stale_iterations : most_iterations);
    constexpr double useful_drop = 0.2;  // New factors would do nothing for slow modes.
    if (stale.drop < (preconditioner_.has_rings() ? useful_drop : 2 * tolerance)) return stale;
  }
  factored_cfl_ = cfl;
  preconditioner_.update([&](linalg::BlockMatrix& matrix) { add_time_blocks(matrix); });
  linalg::Krylov::Result result = solve_linear(tolerance, most_iterations);
  result.iterations += stale.iterations;
  if (result.drop > 2 * tolerance && long_step &&
      preconditioner_.renew_rings([this](auto dq, auto out) { multiply(dq, out); })) {
    krylov_.lengthen();
    const int spent = result.iterations;
    result = solve_linear(tolerance, krylov_.restart());
    result.iterations += spent;
  }
  return result;
}

linalg::Krylov::Result ImplicitStep::solve_linear(double tolerance, int most_iterations) {
  const linalg::Krylov::Result result = krylov_.solve(residual_, change_, tolerance, most_iterations);
  if (lift_) lift_->limit(change_);
  return result;
}

void ImplicitStep::precondition(std::span<const double> rhs, std::span<double> x) {
  preconditioner_.apply(lift_ ? lift_->eliminate(rhs, x) : rhs, x.first(q_.size()));
}

bool ImplicitStep::strengthen(const linalg::Krylov::Result& linear, bool stalled) {
  if (dim_ == 3 && linear.unstable && preconditioner_.strengthen()) return true;
  return stalled &&
         ((preconditioner_.needs_long_restarts() && krylov_.lengthen()) || preconditioner_.strengthen());
}

ImplicitStep::Trial ImplicitStep::try_step(double length) {
  std::array<double, 2> counts{0, double(speeds_.size())};
  for (std::size_t at = 0; at < q_.size(); at += width_) {
    if (advance(&q_[at], &change_[at], length, dim_, width_, &trial_[at])) ++counts[0];
  }
  equations_.comm().sum(counts);
  limited_ = counts[0] / counts[1];
  if (lift_) lift_->set_turn(length * change_.back());
  return measure_trial({});
}

bool ImplicitStep::reverses() const {
  std::array<double, 2> squares{};  // Of the sum of the two steps, and of this one.
  for (std::size_t n = 0; n < change_.size(); ++n) {
    squares[0] += std::pow(change_[n] + last_change_[n], 2);
    squares[1] += change_[n] * change_[n];
  }
  equations_.comm().sum(squares);
  return squares[0] < 0.25 * squares[1];
}

void ImplicitStep::adjust_local_steps(double cfl) {
  const linalg::Pattern& neighbours = preconditioner_.pattern();
  std::vector<std::pair<int, double>> cuts;
  for (int cell = 0; cell < cfl_caps_.size(); ++cell) {
    const double over = excess(state(cell), &change_[std::size_t(cell) * width_], dim_);
    double& cap = cfl_caps_[cell];
    if (over > 1)
      cuts.emplace_back(cell, std::max(std::min({cfl, cap, felt_cfl}) / std::min(3 * over, 20.0), 1.0));
    if (over < 0.3) cap *= over < 0.05 ? 16 : 4;
  }
  for (const auto& [cell, cap] : cuts) {
    for (int n = neighbours.starts[cell]; n < neighbours.starts[cell + 1]; ++n) {
      const int next = neighbours.columns[n];
      if (next < cfl_caps_.size()) cfl_caps_[next] = std::min(cfl_caps_[next], cap);
    }
  }
}

ImplicitStep::Trial ImplicitStep::amend(const std::vector<int>& cells,
                                        const std::function<void(std::vector<double>&)>& relax) {
  std::vector<double> part;
  const auto trial_of = [&](int cell) { return trial_.begin() + std::ptrdiff_t(cell) * width_; };
  for (const int cell : cells) part.insert(part.end(), trial_of(cell), trial_of(cell + 1));
  equations_.comm().together([&] {
    if (!part.empty()) relax(part);
  });
  for (std::size_t n = 0; n < cells.size(); ++n) std::copy_n(&part[n * width_], width_, trial_of(cells[n]));
  limited_ = 0;
  return measure_trial(cells);
}

ImplicitStep::Trial ImplicitStep::measure_trial(const std::vector<int>& steady_cells) {
  const double steady = evaluate(trial_);
  auto next_steady = steady_cells.begin();
  for (int cell = 0; cell < speeds_.size(); ++cell) {
    const bool is_steady = next_steady != steady_cells.end() && *next_steady == cell;
    if (is_steady) ++next_steady;
    const std::size_t at = std::size_t(cell) * width_;
    State moved;
    for (int v = 0; v < width_; ++v) moved[v] = trial_[at + v] - q_[at + v];
    const State rate = conserved_change(state(cell), moved.data(), dim_, width_);
    misfits_[cell] = 0;
    for (int v = 0; v < width_; ++v) {
      misfits_[cell] += std::pow(residual_[at + v] + (is_steady ? 0 : speeds_[cell] * rate[v]), 2);
    }
  }
  const double of_lift = lift_ ? std::pow(lift_->unsteady(residual_.back()), 2) : 0;
  return {steady, std::sqrt(equations_.comm().sum(std::reduce(misfits_.begin(), misfits_.end(), of_lift))),
          limited_};
}

void ImplicitStep::add_time_blocks(linalg::BlockMatrix& matrix) const {
  for (int cell = 0; cell < speeds_.size(); ++cell) {
    float* block = matrix.block(matrix.pattern.find(cell, cell));
    const double* q = state(cell);
    const double rate = speeds_[cell] * equations_.perimeters()[cell];
    // The derivatives of `conserved_change`, by columns.
    const auto add = [&](int v, int e, double slope) { block[v * width_ + e] += float(rate * slope); };
    add(0, 0, 1);
    for (int a = 1; a <= dim_; ++a) {
      add(0, a, q[a]);
      add(0, energy_index(dim_), q[a] * q[a] / 2);
      add(a, a, density(q));
      add(a, energy_index(dim_), density(q) * q[a]);
    }
    add(pressure_index(dim_), energy_index(dim_), 1 / (gamma - 1));
    if (const int v = turbulence_index(dim_); v < width_) add(v, v, 1);
  }
}

template <int Dim, int Width>
[[gnu::flatten]] void ImplicitStep::add_time_term(std::span<const double> dq, std::span<const double> product,
                                                  std::span<double> out) {
  for (std::size_t cell = 0, at = 0; cell < speeds_.size(); ++cell, at += Width) {
    const State rate = conserved_change(&q_[at], &dq[at], Dim, Width);
    const double scale = 1 / equations_.perimeters()[cell], speed = speeds_[cell];
#pragma GCC unroll 6
    for (int v = 0; v < Width; ++v) out[at + v] = scale * product[at + v] + speed * rate[v];
  }
}

void ImplicitStep::multiply(std::span<const double> dq, std::span<double> out) {
  const auto product = equations_.tangent(dq.first(q_.size()));
  if (dim_ == 2) width_ == 4 ? add_time_term<2, 4>(dq, product, out) : add_time_term<2, 5>(dq, product, out);
  if (dim_ == 3) width_ == 5 ? add_time_term<3, 5>(dq, product, out) : add_time_term<3, 6>(dq, product, out);
  if (lift_) lift_->complete_product(dq, out);
}

}  // namespace inlay::flow

#include <inlay/flow/newton.hpp>

#include "newton/implicit_step.hpp"
#include "newton/norms.hpp"
#include "newton/startup.hpp"
#include "newton/trouble_spots.hpp"

namespace inlay::flow {
namespace {

/// Steps without a new low of the residual. A lift that eludes Newton's method is left to a sturdier search.
constexpr int usual_patience = 50, patience_with_lift = 25;

/// One run of pseudo-time steps, on the whole grid or on its trouble spots.
class Newton {
 public:
  Newton(Operator& equations, std::vector<double>& q, const std::string& petsc_options,
         std::optional<LiftEquation> lift = {})
      : equations_(equations),
        petsc_options_(petsc_options),
        patience_(lift ? patience_with_lift : usual_patience),
        implicit_(equations, q, petsc_options, std::move(lift)),
        size_(implicit_.start()) {}

  /// Steps from that CFL number until the residual is down to `goal`, the steps so far number `max_steps`, or
  /// there is no more hope. Returns whether it got there.
  bool run(double goal, double cfl, const Startup& startup, int max_steps,
           const std::function<void()>& on_step = {}) {
    startup_ = startup;
    startup_.apply(equations_);
    size_ = implicit_.restore();
    controller_ = {size_, cfl, equations_.settings().model != Model::euler};
    const auto done = [&] { return size_ <= goal && startup_.over(); };
    const auto hopeless = [&] { return controller_.hopeless(patience_) || implicit_.is_past_stall(); };
    while (!done() && std::isfinite(size_) && counts_.steps < max_steps && !hopeless()) {
      step(std::clamp(0.3 * goal / size_, controller_.tolerance(), 0.5));
      if (on_step) on_step();
    }
    equations_.set_aids({});
    return done();
  }

  double residual() const { return size_; }
  const NewtonResult& counts() const { return counts_; }
  const CflController& controller() const { return controller_; }

 private:
  using Trial = ImplicitStep::Trial;

  void step(double tolerance) {
    const double cfl = controller_.cfl();
    CflController::Step step{implicit_.solve(cfl, tolerance, needs_new_preconditioner())};
    counts_.linear_iterations += step.linear.iterations;
    ++counts_.steps;
    const bool stalled = !(step.linear.drop < std::max(2 * tolerance, equations_.dim() == 2 ? 0 : 0.3));
    if (implicit_.strengthen(step.linear, stalled) && !(step.linear.drop < 0.9)) {
      controller_.unsolved();
      implicit_.restore();
      return;
    }

    if (implicit_.reverses()) step.length = 0.5;
    Trial trial = implicit_.try_step(step.length);
    step.confined = step.length == 1 && is_confined(trial, step.linear);
    implicit_.adjust_local_steps(cfl);
    if (step.confined) trial = relaxed(trial, step.linear);
    const double allowed = controller_.allowed_growth(step.confined) * size_;
    while (!(trial.unsteady < allowed) && step.length > 0.2) trial = implicit_.try_step(step.length /= 2);
    if (!(trial.unsteady < allowed)) {
      implicit_.restore();
      return controller_.rejected();
    }

    implicit_.accept();
    step.limited = trial.limited;
    step.ratio = trial.unsteady / size_;
    step.residual = size_ = trial.steady;
    controller_.accepted(step);
    if (equations_.is_part()) return;
    const bool changed = startup_.shed(step, cfl);
    startup_.apply(equations_);
    if (changed) controller_.restart(size_ = implicit_.restore());
  }

  bool needs_new_preconditioner() {
    constexpr double unfelt_cfl = 1e5;  // An older, shorter time step would make multigrid too weak.
    return implicit_.preconditioner().is_exact()
               ? !controller_.settled()
               : !controller_.converging() || implicit_.factored_cfl() < unfelt_cfl;
  }

  /// Whether a well solved step went badly, but only in a few cells: as where a shock moves, or at a tip.
  bool is_confined(const Trial& trial, const linalg::Krylov::Result& linear) {
    constexpr double few_limited = 3e-4, few_cells = 0.2;
    if (equations_.is_part() || trial.unsteady < 0.4 * size_ || !(linear.drop < 0.3) ||
        controller_.cfl() < 100 || trial.limited > few_limited) {
      return false;
    }
    return spots(std::max(expected_residual(linear), 0.1 * trial.unsteady), 0, few_cells).has_value();
  }

  /// Solves the steady equations in the trouble spots alone, with short time steps, and keeps the result if
  /// it is better. This is the nonlinear elimination of Lanzkron, Rose and Wilkes (1996).
  Trial relaxed(const Trial& trial, const linalg::Krylov::Result& linear) {
    constexpr double most_cells = 0.3, first_cfl = 1e3;
    constexpr int most_steps = 15;
    const double expected = expected_residual(linear);
    const auto cells = spots(expected, equations_.dim() == 2 ? 8 : 2, most_cells);
    if (!cells) return trial;
    const Trial amended = implicit_.amend(*cells, [&](std::vector<double>& q) {
      Operator part(equations_, *cells);
      Newton(part, q, petsc_options_)
          .run(expected / 2, std::min(controller_.cfl(), first_cfl), startup_, most_steps);
    });
    return amended.unsteady < trial.unsteady ? amended : implicit_.try_step(1);
  }

  /// What a good step leaves.
  double expected_residual(const linalg::Krylov::Result& linear) const {
    return std::max(0.2, 1.2 * linear.drop) * size_;
  }

  std::optional<std::vector<int>> spots(double rest, int layers, double most_share) {
    // Between fixed states that lie close together, a shock has no place of its own, and runs to the rim.
    // So cells that are halved more along one axis count for less of a layer.
    constexpr int most_lag = 3;
    const mesh::Grid& grid = equations_.slots().composite().grid();
    const auto thickness = [&](int cell) {
      const auto& patch = grid.blocks[equations_.cells()[cell].block].patch;
      return std::ldexp(1.0F, patch ? -std::min(std::ranges::max(patch->lag), most_lag) : 0);
    };
    return trouble_spots(equations_.comm(), implicit_.misfits(), rest * rest,
                         implicit_.preconditioner().pattern(), layers, thickness, most_share);
  }

  Operator& equations_;
  const std::string& petsc_options_;
  int patience_;
  ImplicitStep implicit_;
  double size_;  // Of the accepted state's residual.
  CflController controller_{0, 0, false};
  Startup startup_;
  NewtonResult counts_;
};

}  // namespace

bool relax(Operator& part, std::vector<double>& q) {
  constexpr double drop = 1e-3, cfl = 1e4;
  constexpr int most_steps = 12;
  const std::string no_options;
  Newton newton(part, q, no_options);
  return newton.run(drop * newton.residual(), cfl, Startup(), most_steps);
}

NewtonResult converge(Operator& equations, std::vector<double>& q, const Controls& controls, bool warm,
                      std::optional<double> lift) {
  const double reference = free_stream_norm(equations), goal = controls.flow_tolerance * reference;
  Newton newton(
      equations, q, controls.petsc_options,
      lift ? std::optional<LiftEquation>(std::in_place, equations, *lift, reference) : std::nullopt);
  const auto report = [&] {
    if (controls.on_progress)
      controls.on_progress({"flow", newton.counts().steps, newton.residual() / reference});
  };
  const auto run = [&](double cfl, const Startup& startup) -> std::optional<Stall::Cause> {
    constexpr double near_round_off = 1e-9;
    if (newton.run(goal, cfl, startup, controls.max_steps, report)) return std::nullopt;
    const bool out_of_steps = newton.counts().steps >= controls.max_steps;
    if (!out_of_steps && newton.residual() < near_round_off * reference) return Stall::Cause::round_off;
    if (newton.controller().held_by_linear_solver()) return Stall::Cause::linear_solver;
    return out_of_steps ? Stall::Cause::steps : Stall::Cause::unsteady;
  };

  constexpr double cold_cfl = 10, near_cfl = 1e7;
  const bool viscous = equations.settings().model != Model::euler;
  auto stall = !warm                 ? run(cold_cfl, viscous ? Startup::cold() : Startup())
                               : controls.near_guess ? run(near_cfl, {})
                                     : run(controls.warm_cfl, Startup::warm());
  // A flow that is damped already has nothing to gain from a state that is only just steady.
  if (stall == Stall::Cause::unsteady && equations.settings().damping == 0 && !lift) {
    if (!(newton.residual() < reference)) q = uniform_state(equations);  // It is the better state.
    if (!run(cold_cfl, Startup::cautious())) stall.reset();
  }
  return {stall, newton.counts().steps, newton.counts().linear_iterations};
}

}  // namespace inlay::flow

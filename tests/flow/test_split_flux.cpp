#include <random>

#include "physics/split_flux.hpp"
#include "support/catch.hpp"

using namespace inlay;

namespace {

using State = flow::Primitive<double, 3>;

struct Sample {
  std::array<State, 4> q;  // Left, right, behind, beyond.
  flow::InnerMetrics<double, 3> face;
};

/// States that have nothing to do with each other, as on a very coarse grid.
Sample rough_sample(std::mt19937& random) {
  std::uniform_real_distribution<double> any(-1, 1);
  Sample sample{};
  for (State& state : sample.q) {
    state = {{std::exp(any(random)), any(random), any(random), any(random), std::exp(any(random))}};
  }
  sample.face.area = {any(random), any(random), any(random)};
  sample.face.size = std::hypot(sample.face.area[0], sample.face.area[1], sample.face.area[2]);
  return sample;
}

}  // namespace

TEST_CASE("the split flux makes no kinetic energy, however rough the states") {
  const flow::SplitFlux<3> central({.k2 = 0, .k4 = 0});
  std::mt19937 random(1);
  for (int n = 0; n < 100; ++n) {
    const auto [q, face] = rough_sample(random);
    const auto flux = central.flux(q, face);
    // Jameson's condition (2008): convection makes none, and the mean pressure does all the work.
    double made = 0, work = 0;
    for (int a = 1; a <= 3; ++a) {
      made += (q[1][a] - q[0][a]) * flux[a] - (q[1][a] * q[1][a] - q[0][a] * q[0][a]) / 2 * flux[0];
      work += (q[1][a] - q[0][a]) * face.area[a - 1] * (q[0][4] + q[1][4]) / 2;
    }
    CHECK(made == within(1e-12).of(work));
  }
}

TEST_CASE("the split flux carries any density without disturbing uniform velocity and pressure") {
  const flow::SplitFlux<3> scheme({.mach = 0.3});
  std::mt19937 random(2);
  for (int n = 0; n < 100; ++n) {
    auto [q, face] = rough_sample(random);
    for (State& state : q) std::copy_n(&q[0][1], 4, &state[1]);
    const auto flux = scheme.flux(q, face);
    const State& u = q[0];
    for (int a = 1; a <= 3; ++a) CHECK(flux[a] == within(1e-12).of(flux[0] * u[a] + u[4] * face.area[a - 1]));
    const double enthalpy = flow::gamma / (flow::gamma - 1) * u[4] * flow::dot(u.velocity(), face.area);
    CHECK(flux[4] == within(1e-12).of(flux[0] * flow::dot(u.velocity(), u.velocity()) / 2 + enthalpy));
  }
}

TEST_CASE("at first order, the split flux of a fast flow is that of the upwind state") {
  const flow::SplitFlux<3> scheme({.mach = 2});
  std::mt19937 random(3);
  for (int n = 0; n < 100; ++n) {
    auto [q, face] = rough_sample(random);
    State left = q[0], right;
    const double sound = std::sqrt(flow::gamma * left[4] / left[0]);
    for (int a = 0; a < 3; ++a) left[1 + a] += 8 * sound * face.area[a] / face.size;
    for (int v = 0; v < 5; ++v) right[v] = left[v] + 1e-5 * q[1][v];
    const auto flux = scheme.compact(std::array{left, right, left, right}, face, 1.0);
    const auto upwind = flow::euler_flux(left, face.area), downwind = flow::euler_flux(right, face.area);
    double error = 0, jump = 0;
    for (int v = 0; v < 5; ++v)
      error += std::abs(flux[v] - upwind[v]), jump += std::abs(downwind[v] - upwind[v]);
    CHECK(error < 0.01 * jump);
  }
}

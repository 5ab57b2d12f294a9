#include <random>

#include "physics/jst_flux.hpp"
#include "support/catch.hpp"

using namespace inlay;

TEST_CASE("the preconditioner's added damping acts on sound, and spares a contact that lies along the flow") {
  using State = flow::Primitive<double, 3>;
  const flow::JstFlux<3> scheme({.k2 = 0, .k4 = 0});
  const flow::InnerMetrics<double, 3> face{{0, 0, 2}, 2, 0};
  std::mt19937 random(1);
  std::uniform_real_distribution<double> any(0.5, 1.5);
  for (int n = 0; n < 20; ++n) {
    const State left{{any(random), any(random), any(random), 0, any(random)}};
    constexpr double small = 1e-6, damping = 0.25;
    State contact = left, sound = left;
    for (const int v : {0, 1, 2}) contact[v] += small * any(random);
    sound[0] += small * left[0];
    sound[3] += small * any(random);
    sound[4] += small * flow::gamma * left[4];
    for (const auto& [right, share] : {std::pair(contact, std::pow(damping, 3)), std::pair(sound, damping)}) {
      const std::array q{left, right, left, right};
      const auto central = scheme.compact(q, face, 0.0), first_order = scheme.compact(q, face, 1.0);
      const auto damped = scheme.compact(q, face, damping);
      for (int v = 0; v < 5; ++v)
        CHECK(damped[v] - central[v] == within(1e-4 * small).of(share * (first_order[v] - central[v])));
    }
  }
}

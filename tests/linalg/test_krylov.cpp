#include <algorithm>
#include <cmath>
#include <numeric>

#include <inlay/linalg/krylov.hpp>

#include "support/catch.hpp"

using namespace inlay;

TEST_CASE("a preconditioner that stretches a vector is unstable only if the solution suffers") {
  const double stretch = GENERATE(3.0, 1e3, 1e9);
  const auto identity = [](auto in, auto out) { std::ranges::copy(in, out.begin()); };
  // It stretches the sum of the unknowns, in single precision.
  const auto stretching = [&](auto in, auto out) {
    const double sum = std::reduce(in.begin(), in.end());
    std::ranges::transform(in, out.begin(), [&](double value) { return float(value + stretch * sum); });
  };
  linalg::Krylov krylov({}, 4, identity, stretching, 10, false, "flow_", "");
  const std::vector rhs{1.0, -2.0, 3.0, -1.0};
  std::vector<double> x(4);
  const auto result = krylov.solve(rhs, x, 1e-3, 10);
  double misfit = 0;
  for (int n = 0; n < 4; ++n) misfit = std::hypot(misfit, x[n] - rhs[n]);
  CHECK(result.drop == within(1e-5).of(misfit / std::sqrt(15.0)));
  CHECK(result.unstable == (stretch > 1e6));
}

TEST_CASE("a longer restart solves what a short one cannot, unless the options chose the short one") {
  // GMRES makes no progress on a cyclic shift until it holds every vector.
  const auto shift = [](auto in, auto out) { std::ranges::rotate_copy(in, in.begin() + 1, out.begin()); };
  const auto identity = [](auto in, auto out) { std::ranges::copy(in, out.begin()); };
  std::vector<double> rhs(40), x(40);
  rhs[0] = 1;
  linalg::Krylov krylov({}, rhs.size(), shift, identity, 25, false, "flow_", "");
  CHECK(krylov.solve(rhs, x, 1e-8, 100).drop == Approx(1));
  REQUIRE(krylov.lengthen());
  CHECK(krylov.solve(rhs, x, 1e-8, 100).drop < 1e-8);
  CHECK(x[1] == Approx(1));
  CHECK_FALSE(krylov.lengthen());
  CHECK_FALSE(
      linalg::Krylov({}, 40, shift, identity, 25, false, "flow_", "-flow_ksp_gmres_restart 25").lengthen());
}

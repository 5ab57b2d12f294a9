#include <algorithm>

#include <inlay/linalg/krylov.hpp>

#include "support/catch.hpp"

using namespace inlay;

TEST_CASE("the Krylov solver sees how far a preconditioner stretches a vector") {
  const double stretch = GENERATE(3.0, 1e5);
  const auto identity = [](auto in, auto out) { std::ranges::copy(in, out.begin()); };
  const auto stretching = [&](auto in, auto out) {
    identity(in, out);
    out[0] *= stretch;
  };
  linalg::Krylov krylov({}, 4, identity, stretching, 10, false, "flow_", "");
  std::vector<double> x(4);
  const auto result = krylov.solve(std::vector{1.0, 2.0, 3.0, 4.0}, x, 1e-8, 10);
  CHECK(result.gain == Approx(stretch));
  CHECK(result.unstable() == (stretch > 1e3));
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

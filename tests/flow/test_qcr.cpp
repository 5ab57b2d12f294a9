#include <random>

#include "physics/viscous_kernels.hpp"
#include "support/catch.hpp"

using namespace inlay;

TEST_CASE("QCR2000 gives the stress of its published formula, in any linear flow") {
  using Matrix = std::array<std::array<double, 3>, 3>;
  std::mt19937 random(GENERATE(1, 2, 3));
  std::uniform_real_distribution<double> any(-1, 1);
  Matrix gradient;
  for (auto& row : gradient) std::ranges::generate(row, [&] { return any(random); });
  const std::array area{any(random), any(random), any(random)};

  // Unit cells round a face across x, in the order of the kernel's states.
  const std::array<mesh::Point, 10> centres{{{-0.5, 0, 0},
                                             {0.5, 0, 0},
                                             {-0.5, 1, 0},
                                             {0.5, 1, 0},
                                             {-0.5, -1, 0},
                                             {0.5, -1, 0},
                                             {-0.5, 0, 1},
                                             {0.5, 0, 1},
                                             {-0.5, 0, -1},
                                             {0.5, 0, -1}}};
  constexpr double chi = 40;
  std::array<flow::Primitive<double, 3, true>, 10> q;
  for (int n = 0; n < 10; ++n) {
    q[n] = {{1, 0, 0, 0, 1, chi * flow::turbulence_scale}};
    for (int i = 0; i < 3; ++i) q[n][1 + i] = flow::dot(std::span(gradient[i]), centres[n]);
  }
  const flow::Viscosity viscosity({.mach = 0.3, .reynolds = 100});
  const Matrix identity{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const auto linear = flow::ViscousFlux<3, true>{viscosity}.flux<double, double>(q, {area, identity});
  const auto quadratic =
      flow::ViscousFlux<3, true, true>{viscosity}.flux<double, double>(q, {area, identity});

  const double eddy = viscosity.free_stream * std::pow(chi, 4) / (std::pow(chi, 3) + std::pow(7.1, 3));
  double square = 0;
  for (const auto& row : gradient) square += flow::dot(std::span(row), row);
  const double divergence = gradient[0][0] + gradient[1][1] + gradient[2][2];
  const auto tau = [&](int i, int j) {
    return eddy * (gradient[i][j] + gradient[j][i] - 2.0 / 3 * identity[i][j] * divergence);
  };
  const auto rotation = [&](int i, int k) { return (gradient[i][k] - gradient[k][i]) / std::sqrt(square); };
  for (int i = 0; i < 3; ++i) {
    double added = 0;
    for (int j = 0; j < 3; ++j) {
      for (int k = 0; k < 3; ++k)
        added -= 0.3 * (rotation(i, k) * tau(j, k) + rotation(j, k) * tau(i, k)) * area[j];
    }
    CHECK(linear[1 + i] - quadratic[1 + i] == within(1e-13).of(added));
  }
}

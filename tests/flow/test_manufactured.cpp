// The discrete viscous and turbulent equations against the published ones, which are written out again here
// and differentiated numerically, for manufactured flows on a curved and skewed grid.

#include <inlay/flow/operator.hpp>
#include <inlay/geometry/overset_cases.hpp>
#include <inlay/mesh/metrics.hpp>

#include "support/catch.hpp"

using namespace inlay;
using mesh::Point;

namespace {

using Scalar = std::function<double(const Point&)>;

double slope(const Scalar& f, Point p, int axis) {
  constexpr double step = 1e-4;
  Point shift;
  shift[axis] = step;
  return (f(p + shift) - f(p - shift)) / (2 * step);
}

double wave(const Point& p, double phase) {
  return std::sin(phase + 2 * p.x - 1.5 * p.y + p.z) * std::cos(2 * phase + p.x + 2 * p.y - 0.7 * p.z);
}

struct Manufactured {
  int dim = 2;
  double reynolds = 1, chi = 0, chi_wave = 0, stream = 0, swirl = 0, wall = 1e6;

  static constexpr double mach = 0.5, sigma = 2.0 / 3, cb1 = 0.1355, cb2 = 0.622, kappa = 0.41;

  double free_viscosity() const { return mach * std::sqrt(1.4) / reynolds; }
  static double density(const Point& p) { return 1 + 0.2 * wave(p, 1); }
  static double pressure(const Point& p) { return 1 + 0.2 * wave(p, 2); }
  static double temperature(const Point& p) { return pressure(p) / density(p); }
  double speed(const Point& p, int a) const { return a < dim ? stream + swirl * wave(p, 3 + a) : 0; }
  double nu_tilde(const Point& p) const { return free_viscosity() * (chi + chi_wave * wave(p, 7)); }
  double distance(const Point& p) const { return wall * (1 + 0.3 * p.y); }

  double viscosity(const Point& p) const {
    const double kelvin = 300 * temperature(p);
    return free_viscosity() * std::pow(kelvin / 300, 1.5) * (300 + 110.4) / (kelvin + 110.4);
  }
  double ratio(const Point& p) const { return density(p) * nu_tilde(p) / viscosity(p); }
  static double fv1(double x) { return std::pow(x, 3) / (std::pow(x, 3) + std::pow(7.1, 3)); }
  double shear(const Point& p, int a, int b) const {
    return b < dim ? slope([&](const Point& at) { return speed(at, a); }, p, b) : 0;
  }

  /// Of mass, each momentum and energy, along `axis`.
  double flux(const Point& p, int equation, int axis) const {
    const double mass = density(p) * speed(p, axis);
    const double eddy = density(p) * nu_tilde(p) * fv1(std::max(ratio(p), 0.0));
    const double divergence = shear(p, 0, 0) + shear(p, 1, 1) + shear(p, 2, 2);
    const auto stress = [&](int a) {
      return (viscosity(p) + eddy) *
             (shear(p, a, axis) + shear(p, axis, a) - (a == axis ? 2 * divergence / 3 : 0));
    };
    if (equation == 0) return mass;
    if (equation <= dim)
      return mass * speed(p, equation - 1) + (equation - 1 == axis ? pressure(p) : 0) - stress(equation - 1);
    double energy =
        3.5 * (mass * temperature(p) - (viscosity(p) / 0.72 + eddy / 0.9) * slope(temperature, p, axis));
    for (int a = 0; a < dim; ++a) energy += speed(p, a) * (mass * speed(p, a) / 2 - stress(a));
    return energy;
  }

  double source(const Point& p) const {
    const double vorticity = norm(Point{shear(p, 2, 1) - shear(p, 1, 2), shear(p, 0, 2) - shear(p, 2, 0),
                                        shear(p, 1, 0) - shear(p, 0, 1)});
    const double cw1 = cb1 / (kappa * kappa) + (1 + cb2) / sigma, x = ratio(p), nu = nu_tilde(p);
    const double near = std::pow(nu / distance(p), 2);
    if (nu < 0) return cb1 * (1 - 1.2) * vorticity * nu + cw1 * near;
    const double scaled = nu / std::pow(kappa * distance(p), 2), extra = scaled * (1 - x / (1 + x * fv1(x)));
    const double modified =
        extra >= -0.7 * vorticity
            ? vorticity + extra
            : vorticity + vorticity * (0.49 * vorticity + 0.9 * extra) / ((0.9 - 1.4) * vorticity - extra);
    const double r = std::min(scaled / modified, 10.0), g = r + 0.3 * (std::pow(r, 6) - r);
    const double fw = g * std::pow(65 / (std::pow(g, 6) + 64), 1.0 / 6), ft2 = 1.2 * std::exp(-0.5 * x * x);
    return cb1 * (1 - ft2) * modified * nu - (cw1 * fw - cb1 / (kappa * kappa) * ft2) * near;
  }

  /// For each unit of volume, in the solver's units.
  double residual(const Point& p, int equation) const {
    double sum = 0;
    if (equation < dim + 2) {
      for (int a = 0; a < dim; ++a)
        sum += slope([&](const Point& at) { return flux(at, equation, a); }, p, a);
      return sum;
    }
    for (int a = 0; a < dim; ++a) {
      const auto rise = [&](const Point& at) {
        return slope([&](const Point& x) { return nu_tilde(x); }, at, a);
      };
      const auto diffused = [&](const Point& at) {
        const double cube = std::pow(std::min(ratio(at), 0.0), 3);
        return (viscosity(at) / density(at) + nu_tilde(at) * (16 + cube) / (16 - cube)) * rise(at);
      };
      sum += speed(p, a) * rise(p) - (slope(diffused, p, a) + cb2 * rise(p) * rise(p)) / sigma;
    }
    return (sum - source(p)) * flow::turbulence_scale / free_viscosity();
  }
};

/// The mean truncation error of one equation away from the boundaries, over the mean of its exact residual.
double truncation(const Manufactured& exact, int equation, int cells) {
  const int dim = exact.dim;
  mesh::Grid grid{.dim = dim};
  geometry::add_background(grid, "box", {}, {1, 1, dim == 3 ? 1.0 : 0.0},
                           {cells, cells, dim == 3 ? cells : 1});
  for (Point& p : grid.blocks[0].points) {
    p = {p.x + 0.6 * p.y + 0.3 * p.z + 0.1 * std::sin(2 * p.y), p.y + 0.15 * p.x * p.x + 0.2 * p.y * p.y,
         p.z * (1 + 0.3 * p.x)};
  }
  const mesh::Overset overset = mesh::nested_overset(grid);
  const mesh::Composite composite(grid, overset);
  flow::Settings settings{
      .mach = exact.mach, .model = flow::Model::spalart_allmaras, .reynolds = exact.reynolds};
  settings.wall_distance = [&](const Point& p) { return exact.distance(p); };
  flow::Operator equations(composite, settings, mesh::Partition({}, composite));
  const auto centre = [&](const mesh::CellRef& cell) { return cell_centre(grid.blocks[0], dim, cell.at); };
  equations.set_state(
      [&](const mesh::CellRef& cell, double* q) {
        const Point p = centre(cell);
        q[0] = exact.density(p);
        for (int a = 0; a < dim; ++a) q[1 + a] = exact.speed(p, a);
        q[dim + 1] = exact.pressure(p);
        q[dim + 2] = exact.nu_tilde(p) * flow::turbulence_scale / exact.free_viscosity();
      },
      0);
  double error = 0, size = 0;
  for (const double* r = equations.residual().data(); const mesh::CellRef& cell : equations.cells()) {
    if (grown(grid.blocks[0].cells, dim, -cells / 4).contains(cell.at)) {
      const double wanted = exact.residual(centre(cell), equation);
      error += std::abs(r[equation] / cell_volume(grid.blocks[0], dim, cell.at) - wanted);
      size += std::abs(wanted);
    }
    r += equations.width();
  }
  return error / size;
}

void check_order(const Manufactured& exact, int equation, double order) {
  const int cells = exact.dim == 2 ? 32 : 12;
  const double coarse = truncation(exact, equation, cells), fine = truncation(exact, equation, 2 * cells);
  CAPTURE(exact.dim, equation, coarse, fine);
  CHECK(std::log2(coarse / fine) > order - 0.2);
  CHECK(fine < (order == 2 ? 0.02 : 0.15));
}

}  // namespace

TEST_CASE("each term of the Spalart-Allmaras model converges to the published one") {
  const int dim = GENERATE(2, 3), turbulence = dim + 2;
  SECTION("diffusion by the variable itself") { check_order({dim, 1, 300, 200}, turbulence, 2); }
  SECTION("diffusion by a varying viscosity") { check_order({dim, 1, 0.03, 0.02}, turbulence, 2); }
  SECTION("diffusion of a negative variable") { check_order({dim, 1, -3, 2}, turbulence, 2); }
  SECTION("convection") { check_order({dim, 1e9, 300, 200, 0.3}, turbulence, 1); }
  SECTION("production") { check_order({dim, 1e4, 300, 0, 0, 0.3}, turbulence, 2); }
  SECTION("the laminar term ft2") { check_order({dim, 1e4, 1, 0, 0, 0.3, 0.02}, turbulence, 2); }
  SECTION("destruction") { check_order({dim, 1e4, 300, 0, 0, 0.3, 0.4}, turbulence, 2); }
  SECTION("the limited vorticity") { check_order({dim, 1e4, 5, 0, 0, 0.3, 0.05}, turbulence, 2); }
  SECTION("the sources of a negative variable") {
    check_order({dim, 1e4, -3, 0, 0, 0.3, 0.1}, turbulence, 2);
  }
}

TEST_CASE("stress and heat flux, laminar and turbulent, converge to those of Navier and Stokes") {
  const int dim = GENERATE(2, 3);
  const double chi = GENERATE(0.0, 10.0);
  for (int equation = 1; equation < dim + 2; ++equation)
    check_order({dim, 1, chi, chi / 2, 0.3, 0.3}, equation, 2);
}

#pragma once

#include <random>

#include <inlay/geometry/overset_cases.hpp>

#include "checker.hpp"

namespace inlay::test {

/// Two or three round bodies of different sizes, rotations and spacings on a background.
struct Placement {
  mesh::Grid grid;
  CheckOptions truth;
  double area = 0;
};

/// Every third seed has a gap of 5% of the smaller diameter. `around` is the fewest cells on a quarter of a
/// body.
inline Placement placement(int seed, int dim, int around) {
  using mesh::Point;
  std::mt19937 engine(seed);
  const auto uniform = [&](double lo, double hi) { return lo + (hi - lo) * std::ldexp(engine(), -32); };
  const auto direction = [&] {
    return normalized(Point{uniform(-1, 1), uniform(-1, 1), dim == 3 ? uniform(-1, 1) : 0});
  };
  Placement result{{.dim = dim, .source = fmt::format("placement {}", seed)}};
  std::vector<geometry::RoundBody> bodies;
  while (bodies.size() < 2 + seed % 2) {
    geometry::RoundBody body{.radius = uniform(0.3, 0.6)};
    body.outer_radius = body.radius + uniform(0.9, 1.2);
    body.first_height = body.radius * uniform(0.0005, 0.002);
    body.around = int(around * uniform(1, 1.4));
    body.normal = int(uniform(40, 50));
    body.degrees = uniform(0, 360);
    body.axis = dim == 3 ? direction() : Point{0, 0, 1};
    if (!bodies.empty()) {
      const double gap =
          (seed % 3 == 0 ? 0.05 : uniform(0.05, 0.6)) * 2 * std::min(body.radius, bodies[0].radius);
      body.centre = (bodies[0].radius + body.radius + gap) * direction();
    }
    const auto crowds = [&](const geometry::RoundBody& other) {
      return norm(body.centre - other.centre) <
             body.radius + other.radius + 0.099 * std::min(body.radius, other.radius);
    };
    if (std::ranges::none_of(bodies, crowds)) bodies.push_back(body);
  }
  for (const auto& body : bodies) {
    const std::string name = fmt::format("body{}", &body - bodies.data() + 1);
    (dim == 3 ? geometry::add_sphere : geometry::add_cylinder)(result.grid, name, body);
    result.area += dim == 3 ? 4 * M_PI * body.radius * body.radius : 2 * M_PI * body.radius;
  }
  const int cells = int(uniform(60, 90));
  const Point corner = Point{4, 4, 4} + 0.1 * direction();
  geometry::add_background(result.grid, "background", -corner, corner, {cells, cells, cells});

  // Flat wall faces lie inside the true body, by at most this part of its radius.
  const double facets = (dim - 1) * (1 - std::cos(M_PI / 4 / around));
  const auto within = [bodies](const Point& p, double scale) {
    return std::ranges::any_of(bodies,
                               [&](const auto& body) { return norm(p - body.centre) < scale * body.radius; });
  };
  result.truth.inside = [=](const Point& p) { return within(p, 1 - facets); };
  while (result.truth.probes.size() < (dim == 2 ? 20 : 4)) {
    const Point probe = uniform(0, 2) * direction();
    if (!within(probe, 1)) result.truth.probes.push_back(probe);
  }
  return result;
}

inline mesh::Grid cylinder_in_background(double outer_radius, int cells) {
  mesh::Grid grid{.dim = 2};
  geometry::add_cylinder(grid, "body",
                         {.outer_radius = outer_radius, .first_height = 0.004, .around = 24, .normal = 20});
  geometry::add_background(grid, "far", {-3, -3}, {3, 3}, {cells, cells});
  return grid;
}

}  // namespace inlay::test

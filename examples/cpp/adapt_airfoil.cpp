// Adapts a grid to the drag of a subsonic airfoil, whose exact inviscid drag is zero. Runs under mpirun too.

#include <cmath>
#include <cstdio>

#include <inlay/adapt/driver.hpp>
#include <inlay/geometry/airfoil_grid.hpp>

int main() try {
  using namespace inlay;
  const mesh::MpiSession session;
  const geometry::Section section = geometry::naca_section("0012");

  adapt::Problem problem;
  problem.comm = mesh::Comm::world();
  problem.surface = std::make_shared<geometry::Surface>(section);
  problem.flow.mach = 0.5;
  problem.flow.alpha = 2;
  problem.adapt.cycles = 2;

  std::vector<double> drags;
  const auto on_cycle = [&](const adapt::Cycle& cycle) {
    const adapt::Summary& figures = cycle.summary;
    drags.push_back(figures.forces.cd);
    if (problem.comm.rank() > 0) return;
    std::printf("%5ld cells: CL %.8f, CD %.8f\n", long(figures.cells), figures.forces.cl, figures.forces.cd);
  };
  const adapt::Outcome outcome =
      adapt::run_cycles(problem, geometry::o_grid(section, {.around = 48, .normal = 20}), on_cycle);
  if (!outcome.success) throw RunError(outcome.message);
  return std::abs(drags.back()) < std::abs(drags.front()) ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

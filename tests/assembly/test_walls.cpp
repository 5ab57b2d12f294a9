#include <inlay/assembly/assemble.hpp>
#include <inlay/assembly/quality.hpp>
#include <inlay/geometry/catalogue.hpp>
#include <inlay/geometry/overset_cases.hpp>
#include <inlay/mesh/metrics.hpp>

#include "checker.hpp"
#include "support/catch.hpp"

using namespace inlay;
using mesh::Index;
using mesh::Point;
using mesh::Status;

namespace {

/// The force of the pressure `p`, taken at the centre of each wall face.
Point force(const mesh::Grid& grid, const mesh::Overset& overset,
            const std::function<double(const Point&)>& p) {
  std::map<std::pair<mesh::CellRef, mesh::Face>, Point> shares;
  for (const auto& share : overset.wall_shares) shares[{share.cell, share.face}] = share.area;
  Point sum;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const mesh::Block& block = grid.blocks[b];
    for (const mesh::Boundary& wall : block.boundaries) {
      if (!is_wall(wall.kind)) continue;
      for (const Index at : wall.cells) {
        if (overset.status[{b, at}] != Status::compute) continue;
        const auto share = shares.find({{b, at}, wall.face});
        sum += p(face_centre(block, grid.dim, at, wall.face)) *
               (share != shares.end() ? share->second : face_area(block, grid.dim, at, wall.face));
      }
    }
  }
  return sum;
}

double uniform(const Point&) { return 1; }

}  // namespace

TEST_CASE("the cylinders with a protrusion are valid, and their walls count once") {
  const auto grid = geometry::cylinders_with_protrusion(GENERATE(20, 32, 57));
  const auto overset = assembly::assemble({}, grid);
  const auto inside = [](const Point& p) {
    const Point r = p - Point{-0.75, 0};
    const double angle = std::atan2(r.x, r.y);
    const double bump = std::abs(angle) < M_PI / 9 ? 0.12 * std::pow(std::cos(4.5 * angle), 2) : 0;
    return norm(r) < 0.499 + bump || norm(p - Point{0.75, 0.2}) < 0.499;
  };
  CHECK(test::faults(grid, overset, {inside, {{-0.75, 0.63}, {0, 0.1}, {3, 3}}}) == "");
  CHECK_FALSE(overset.wall_shares.empty());
  CHECK(norm(force(grid, overset, uniform)) < 1e-12);
  CHECK(assembly::wetted_area(grid, overset) ==
        Approx(geometry::cylinders_with_protrusion_perimeter()).epsilon(0.002));
}

TEST_CASE("two patches with a first cell of 1e-6 make one watertight sphere") {
  const auto grid = geometry::patched_sphere(GENERATE(14, 19));
  const auto overset = assembly::assemble({}, grid);
  CHECK(test::faults(grid, overset, {[](const Point& p) { return norm(p) < 0.498; }}) == "");
  CHECK(norm(force(grid, overset, uniform)) < 1e-12);
  CHECK(assembly::wetted_area(grid, overset) == Approx(M_PI).epsilon(0.005));

  // Archimedes: the force of a linear pressure is its gradient times the volume.
  const Point gradient{1, -2, 0.5};
  const Point buoyancy = force(grid, overset, [&](const Point& p) { return dot(gradient, p); });
  CHECK(norm(buoyancy + M_PI / 6 * gradient) < 0.01 * norm(buoyancy));

  // A boundary layer passes between the patches only if donors are as far from their wall as receivers are.
  // The two walls lie up to a thousand first cells apart.
  const auto height = [&](const mesh::CellRef& cell) {
    const mesh::Block& block = grid.blocks[cell.block];
    return norm(cell_centre(block, 3, cell.at) -
                face_centre(block, 3, {cell.at[0], cell.at[1], 0}, {2, false}));
  };
  double worst = 0;
  int near_wall = 0;
  for (const mesh::Receiver& receiver : overset.receivers) {
    if (receiver.cell.block == 2 || height(receiver.cell) > 0.1) continue;
    double interpolated = 0;
    for (int n = 0; n < 8; ++n) interpolated += receiver.weights[n] * height(receiver.donors[n]);
    worst = std::max(worst, std::abs(interpolated / height(receiver.cell) - 1));
    ++near_wall;
  }
  CHECK(near_wall > 1000);
  CHECK(worst < 0.11);  // The correction ends where the gap is a tenth of the height.
}

TEST_CASE("a patch on a sphere is zipped at any angle and spacing") {
  for (int n = 0; n < 6; ++n) {
    mesh::Grid grid;
    geometry::add_patched_sphere(grid, "patch", {{}, 0.5, 0.8, 1e-4, 13 + 3 * n, 18, 37.0 * n, {1, 2, 3}});
    grid.blocks.pop_back();
    geometry::add_sphere(grid, "sphere", {{}, 0.5, 2, 2e-4, 16, 24});
    for (mesh::Block& block : std::span(grid.blocks).subspan(1))
      block.boundaries[1].kind = mesh::BoundaryKind::farfield;
    const auto overset = assembly::assemble({}, grid);
    INFO(n);
    CHECK(test::faults(grid, overset) == "");
    CHECK(norm(force(grid, overset, uniform)) < 1e-12);
    CHECK(assembly::wetted_area(grid, overset) == Approx(M_PI).epsilon(0.005));
  }
}

TEST_CASE("an airfoil and its flap are valid") {
  const auto grid =
      geometry::generate({.name = "flap", .parameters = {{"deflection", GENERATE(0, 20, 35)}}}).grid;
  const auto overset = assembly::assemble({}, grid);
  CHECK(test::faults(grid, overset, {test::inside_walls(grid, [](int) { return true; })}) == "");
  CHECK(norm(force(grid, overset, uniform)) < 1e-12);
}

TEST_CASE("a wing, a body and their collar make one surface, open only at the symmetry plane") {
  const auto grid = geometry::generate({"wing_body"}).grid;
  const auto overset = assembly::assemble({}, grid);
  const auto named = [&](const char* start) {
    return [&grid, start](int b) { return grid.blocks[b].name.starts_with(start); };
  };
  const auto in_wing = test::inside_walls(grid, named("wing")),
             in_collar = test::inside_walls(grid, named("collar"));
  const auto in_body = test::inside_walls(grid, named("body"));
  CHECK(test::faults(grid, overset) == "");
  int inside = 0, computing = 0;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const bool of_body = named("body")(b), of_background = named("background")(b);
    if (!of_body && !of_background) continue;
    for (const Index at : grid.blocks[b].cells) {
      const Point p = cell_centre(grid.blocks[b], 3, at);
      // Above the body, the collar's wall is the wing's alone.
      const bool in_root = p.z > 0.6 && in_collar(p);
      if (!(of_body && in_root) && !(of_background && (in_root || in_wing(p) || in_body(p)))) continue;
      ++inside;
      computing += int(overset.status[{b, at}]) >= int(Status::interpolated) ? 1 : 0;
    }
  }
  CHECK(inside > 1000);
  CHECK(computing == 0);
  const Point net = force(grid, overset, uniform);
  CHECK(std::hypot(net.x, net.y) < 1e-12);
  CHECK(-net.z == Approx(M_PI * 2 * 0.6).epsilon(0.001));
}

#pragma once

#include <cmath>
#include <functional>
#include <random>

#include <inlay/adapt/refinement.hpp>
#include <inlay/geometry/airfoil_grid.hpp>
#include <inlay/geometry/blocks.hpp>

// Small grids for the tests of the flow and of the cycle.
namespace inlay::test {

inline mesh::Grid airfoil(int around = 32, int normal = 14, double first_height = 0) {
  return geometry::o_grid(geometry::naca_section("0012"), {around, normal, 20, first_height});
}

/// A NACA 0012 without its tail.
inline geometry::Section cut_off_at(double parameter) {
  const geometry::Section sharp = geometry::naca_section("0012");
  std::vector<mesh::Point> points;
  for (int n = -60; n <= 60; ++n) points.push_back(sharp.at(n / 60.0 * parameter));
  return geometry::spline_section(points, "cut", geometry::TrailingEdge::blunt);
}

/// A 2D grid drawn out along z, between two symmetry planes.
inline mesh::Grid extruded(const mesh::Grid& flat, int layers) {
  mesh::Grid grid;
  for (const mesh::Block& section : flat.blocks) {
    mesh::Block& block = grid.blocks.emplace_back(section.name, shifted(section.cells.hi, 2, layers - 1), 3);
    for (const mesh::Index node : block.nodes) {
      block.point(node) = section.point({node[0], node[1]}) + mesh::Point{0, 0, double(node[2]) / layers};
    }
    block.boundaries = section.boundaries;
    block.connections = section.connections;
    for (mesh::Boundary& boundary : block.boundaries) boundary.cells.hi[2] = layers;
    for (mesh::Connection& connection : block.connections) connection.cells.hi[2] = layers;
    for (const bool high : {false, true})
      geometry::add_boundary(block, {2, high}, mesh::BoundaryKind::symmetry, "side");
  }
  return grid;
}

/// Bends every grid line, but leaves the planes z = 0 and z = 1 flat.
inline mesh::Grid twisted(mesh::Grid grid) {
  for (mesh::Block& block : grid.blocks) {
    for (mesh::Point& p : block.points) {
      p = {p.x + 0.2 * p.z * p.z, p.y * (1 + 0.3 * p.z * p.z),
           p.z + 0.05 * std::sin(3.141592653589793 * p.z) * std::tanh(p.x)};
    }
  }
  return grid;
}

/// Refines `cycles` times, at seeded places and always near the point (1, 0), where an O-grid has its seam.
inline mesh::Grid patched(mesh::Grid grid, int cycles, const geometry::Surface* surface = nullptr,
                          mesh::Coupling coupling = mesh::Coupling::conservative,
                          const std::function<mesh::Overset(const mesh::Grid&)>& assemble = {}) {
  std::mt19937 random(7);
  for (int cycle = 0; cycle < cycles; ++cycle) {
    mesh::Field indicator(grid);
    for (int b = 0; b < grid.blocks.size(); ++b) {
      for (const mesh::Index at : grid.blocks[b].cells) {
        const double noise = double(random() % 1000) / 1000;
        indicator[{b, at}] =
            std::pow(noise, 20) + 0.05 / (0.01 + norm(grid.blocks[b].point(at) - mesh::Point{1, 0, 0}));
      }
    }
    const adapt::RefinementOptions options{.fraction = 0.04, .coupling = coupling, .drop_below = 0};
    grid = adapt::refine_where(grid, assemble ? assemble(grid) : mesh::nested_overset(grid), indicator,
                               surface, options)
               .grid;
  }
  return grid;
}

/// Refines `cycles` times along seeded axes, at seeded places.
inline mesh::Grid mixed(mesh::Grid grid, int cycles, int seed, const geometry::Surface* surface = nullptr,
                        const std::function<mesh::Overset(const mesh::Grid&)>& assemble = {}) {
  std::mt19937 random(seed);
  for (int cycle = 0; cycle < cycles; ++cycle) {
    mesh::Field errors(grid, grid.dim);
    for (auto& block : errors.blocks) {
      for (double& error : block) error = std::pow(double(1 + random() % 1000) / 1000, 100);
    }
    const adapt::RefinementOptions options{
        .fraction = 0.15 / (1 << grid.dim), .drop_below = 0, .by_axis = true};
    grid = adapt::refine_where(grid, assemble ? assemble(grid) : mesh::nested_overset(grid), errors, surface,
                               options)
               .grid;
  }
  return grid;
}

}  // namespace inlay::test

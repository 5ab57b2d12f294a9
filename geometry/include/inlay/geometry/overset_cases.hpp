#pragma once

#include <string>

#include <inlay/mesh/grid.hpp>

namespace inlay::geometry {

struct AnalyticGrid;

/// A round body, and a grid about it that ends in an overset boundary.
struct RoundBody {
  mesh::Point centre;
  double radius = 0.5, outer_radius = 1.5;
  double first_height = 0.001;  ///< Radii grow geometrically from it.
  int around = 64;              ///< Cells on a quarter of the circumference.
  int normal = 48;
  double degrees = 0;  ///< How far the grid is turned about `axis`, which must be z for a cylinder.
  mesh::Point axis{0, 0, 1};
};

/// Adds one O-grid to a 2D grid.
void add_cylinder(mesh::Grid& grid, const std::string& name, const RoundBody& body);

/// Adds the six connected blocks of an equiangular cubed sphere to a 3D grid.
void add_sphere(mesh::Grid& grid, const std::string& name, const RoundBody& body);

/// Adds two overlapping latitude-longitude patches, at right angles, that cover a sphere between them.
void add_patched_sphere(mesh::Grid& grid, const std::string& name, const RoundBody& body);

/// Adds a block of equal cells from `lo` to `hi`, with far-field boundaries.
void add_background(mesh::Grid& grid, const std::string& name, const mesh::Point& lo, const mesh::Point& hi,
                    const mesh::Index& cells);

/// Two cylinders of radius 0.5 on a background, after Kenway et al. The
/// first has a smooth protrusion, with a grid of its own whose wall overlaps the cylinder's.
mesh::Grid cylinders_with_protrusion(int around = 32);

/// The length of that case's walls.
double cylinders_with_protrusion_perimeter();

/// One sphere of radius 0.5 at the origin, or two at x = -0.6 and 0.6, in a background on [-4, 4]^3. With the
/// default `around`, a sphere has 6 x 64 x 64 x 48 cells and the background 128^3; all counts scale with it.
mesh::Grid spheres(int count, int around = 64);
AnalyticGrid analytic_spheres(int count, int around);

/// A patched sphere of radius 0.5 with a first cell of 1e-6, in a background.
mesh::Grid patched_sphere(int around = 24);
AnalyticGrid analytic_patched_sphere(int around);

}  // namespace inlay::geometry

#pragma once

#include <span>

#include <inlay/mesh/hierarchy.hpp>
#include <inlay/mesh/overset.hpp>
#include <inlay/mesh/ranks/territory.hpp>

// What a division shares out, and what that costs. The unit of cost is a compute cell.
namespace inlay::mesh {

/// A root cell of this rank. The sums of its figures are exact, in any order.
struct Item {
  CellRef cell;
  CellRef place;                ///< The first cell of its column, where it counts as lying.
  double cost = 0;              ///< Of the cells that compute over it.
  double load = 0;              ///< What it weighs in a bisection.
  std::array<double, 3> cut{};  ///< How many of those cells a cut across each axis meets, on average.
  int part = 0;                 ///< The first of those that it may still fall to.
};

/// Collective.
std::vector<Item> own_items(const Territory& holders, const Grid& grid, const Overset& overset);

/// Adds what a solver spends on the ghosts at the sides of patches.
void add_patch_sides(const Territory& holders, const Grid& grid, std::span<Item> items);

/// For each part, what a solver spends on its faces with the others. Collective.
std::vector<double> halo_costs(const Territory& holders, const Hierarchy& hierarchy,
                               std::span<const Item> items, int parts);

}  // namespace inlay::mesh

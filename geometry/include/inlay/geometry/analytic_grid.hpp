#pragma once

#include <functional>
#include <optional>

#include <inlay/geometry/catalogue.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::geometry {

/// A grid whose nodes follow from formulas, so that any part of it can be made alone.
struct AnalyticGrid {
  mesh::Grid outline;
  /// For each block, what sets the `points` of any box of its `nodes`. Null for one that has them already.
  std::vector<std::function<void(mesh::Block&)>> formulas;
  std::string description;

  /// Adds a block without nodes.
  mesh::Block& add(std::string name, const mesh::Index& cells, std::function<void(mesh::Block&)> formula);

  /// The grid with the nodes of `window` alone.
  mesh::Grid on(const mesh::Window& window) &&;
  mesh::Grid whole() &&;
};

/// What `generate` makes, if that grid is analytic. It may be larger than `generate` allows.
std::optional<AnalyticGrid> analytic_grid(const GridRequest& request);

}  // namespace inlay::geometry

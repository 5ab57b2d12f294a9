#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <inlay/flow/solution.hpp>
#include <inlay/mesh/elements.hpp>
#include <inlay/mesh/overset.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::report {

/// How values map to colours.
enum class Scale {
  linear,
  logarithmic,  ///< For values that are not negative.
  two_sided     ///< Linear near zero, and logarithmic far from it.
};

/// A quantity to colour cells by.
struct Layer {
  using Values = std::function<double(const mesh::CellRef&)>;

  Layer(std::string layer_name, Values values, Scale layer_scale)
      : name(std::move(layer_name)), value(std::move(values)), scale(layer_scale) {}
  /// The first component of `field`.
  Layer(std::string layer_name, mesh::Field field, Scale layer_scale = Scale::linear)
      : Layer(
            std::move(layer_name),
            [held = std::make_shared<mesh::Field>(std::move(field))](const mesh::CellRef& cell) {
              return (*held)[cell];
            },
            layer_scale) {}

  std::string name;
  Values value;  ///< Of any of this rank's own cells.
  Scale scale;
};

/// One solved grid as the page's viewer takes it: JSON of about ten bytes a cell. In 3D it holds the walls
/// and three cuts normal to `span_axis`, and for a `rotor` two through its wake. All the data must cover this
/// rank's own tiles. Collective; only rank zero gets the view, which is the same on any number of ranks.
std::string flow_view(const mesh::Territory& territory, const std::string& label, const mesh::Grid& grid,
                      const mesh::Overset& overset, const std::vector<Layer>& layers,
                      const std::vector<flow::WallSample>& wall, int span_axis,
                      const std::optional<flow::Rotation>& rotor = {});

/// The same for an assembly, with every cell and its status. In 3D, one cut goes through the first orphan.
std::string assembly_view(const mesh::Territory& territory, const mesh::Grid& grid,
                          const mesh::Overset& overset, const std::vector<Layer>& layers);

/// For unstructured grids, whose fields have a row of cells for each. Not collective.
std::string assembly_view(std::span<const mesh::Unstructured> grids,
                          const mesh::PerCell<mesh::Status>& status, const std::vector<Layer>& layers);

}  // namespace inlay::report

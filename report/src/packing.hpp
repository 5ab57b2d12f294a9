#pragma once

#include <inlay/report/scenes.hpp>
#include <inlay/report/view.hpp>

namespace inlay::report {

enum class Shown {
  all,
  active  ///< The only idle cells kept are those that fill cracks beside compute cells.
};

/// The members "layers" and "scenes" of a view, as the page's scripts unpack them. Each rank packs its own
/// sheets, and only rank zero gets the text. Scenes without sheets are left out. Reads no node. A `grid`
/// whose `dim` is zero stands for unstructured grids, which have no axes. Collective.
std::string packed_scenes(const mesh::Territory& territory, const mesh::Grid& grid,
                          const mesh::PerCell<mesh::Status>& status, const std::vector<Layer>& layers,
                          const std::vector<Scene>& scenes, Shown shown);

}  // namespace inlay::report

#include <inlay/geometry/analytic_grid.hpp>

namespace inlay::geometry {

using namespace mesh;

Block& AnalyticGrid::add(std::string name, const Index& cells, std::function<void(Block&)> formula) {
  formulas.resize(outline.blocks.size());
  formulas.push_back(std::move(formula));
  Block& block = outline.blocks.emplace_back();
  block.name = std::move(name);
  block.cells.hi = {cells[0], cells[1], outline.dim == 3 ? cells[2] : 1};
  return block;
}

Grid AnalyticGrid::on(const Window& window) && {
  for (std::size_t b = 0; b < formulas.size(); ++b) {
    if (!formulas[b] || window[b].empty()) continue;
    Block& block = outline.blocks[b];
    block.nodes = nodes_of(window[b], outline.dim);
    block.points.resize(block.nodes.size());
    formulas[b](block);
  }
  return std::move(outline);
}

Grid AnalyticGrid::whole() && { return std::move(*this).on(whole_window(outline)); }

}  // namespace inlay::geometry

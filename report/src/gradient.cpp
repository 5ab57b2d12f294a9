#include <inlay/report/gradient.hpp>

#include <fmt/format.h>

#include <inlay/flow/wall_lines.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/report/result.hpp>

#include "json_text.hpp"

namespace inlay::report {

std::string gradient_csv(const adapt::ShapeGradients& shape, const mesh::Grid& grid) {
  std::vector<std::size_t> order;  // As the objectives are declared.
  std::string text = "x,y,z";
  for (int objective = 0; objective < flow::objective_count; ++objective) {
    const auto found = std::ranges::find(shape.objectives, flow::Objective(objective));
    if (found == shape.objectives.end()) continue;
    order.push_back(found - shape.objectives.begin());
    text += fmt::format(",dc{0}_dx,dc{0}_dy,dc{0}_dz", "dlmtq"[objective]);
  }
  for (std::size_t node = 0; node < shape.nodes.size(); ++node) {
    const mesh::Point at = io::to_file_frame(grid, shape.nodes[node]);
    text += fmt::format("\n{},{},{}", at.x, at.y, at.z);
    for (const std::size_t n : order) {
      const mesh::Point slope = io::to_file_frame(grid, shape.gradients[n][node]);
      text += fmt::format(",{},{},{}", slope.x, slope.y, slope.z);
    }
  }
  return text + "\n";
}

std::string gradient_json(const adapt::ShapeGradients& shape) {
  std::vector<flow::Edge> edges;
  for (const geometry::RootFace& face : shape.faces) {
    if (shape.dim == 2) edges.push_back({shape.nodes[face.nodes[0]], shape.nodes[face.nodes[1]]});
  }
  const auto lines = flow::join_into_lines(edges);
  std::vector<std::string> plots;
  for (std::size_t n = 0; n < shape.objectives.size() && !edges.empty(); ++n) {
    const std::vector<double> densities = shape.densities(n);
    const auto face_json = [&](int face) {
      const mesh::Point centre = 0.5 * (edges[face].from + edges[face].to);
      return json_list(std::array{centre.x, densities[face], normalized(shape.faces[face].area).y},
                       [](double value) { return json_number(value, 6); });
    };
    plots.push_back(
        fmt::format(R"({{"name":"{}","lines":{}}})", symbol_of(shape.objectives[n]),
                    json_list(lines, [&](const auto& line) { return json_list(line, face_json); })));
  }
  return json_list(plots, std::identity());
}

}  // namespace inlay::report

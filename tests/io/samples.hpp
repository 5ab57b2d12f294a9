#pragma once

#include <unistd.h>

#include <complex>
#include <filesystem>
#include <fstream>
#include <functional>
#include <numbers>

#include <fmt/format.h>

#include <inlay/io/grid_file.hpp>

// Files made from formulas, without the writers under test.
namespace inlay::test {

using mesh::Index;
using mesh::Point;

/// A folder that is removed with all in it.
class Scratch {
 public:
  Scratch() {
    std::string name = (std::filesystem::temp_directory_path() / "inlay-io-XXXXXX").string();
    folder_ = mkdtemp(name.data());
  }
  ~Scratch() { std::filesystem::remove_all(folder_); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::string path(const std::string& name) const { return folder_ + "/" + name; }
  std::string write(const std::string& name, const std::string& bytes) const {
    std::filesystem::remove(path(name));
    std::ofstream(path(name), std::ios::binary) << bytes;
    return path(name);
  }

 private:
  std::string folder_;
};

/// A block as a file lists it.
struct Sample {
  Index nodes;
  std::function<Point(Index)> point;

  mesh::Box box() const { return {{}, nodes}; }
};

/// An O-grid: i runs clockwise from the +x axis, and j outwards.
inline Sample ring(int around = 16, int layers = 6, double inner = 1, double outer = 9) {
  return {{around + 1, layers + 1, 1}, [=](Index at) {
            const double radius = inner * std::pow(outer / inner, double(at[1]) / layers);
            const auto z = std::polar(radius, -2 * std::numbers::pi * (at[0] % around) / around);
            return Point{z.real(), z.imag(), 0};
          }};
}

/// A C-grid of 25x6 nodes, with the wall from i = 5 to 21, counted from one.
inline Sample c_grid() {
  return {{25, 6, 1}, [](Index at) {
            const double s = (at[0] - 12) / 8.0;
            const std::complex<double> w(s, 0.1 * std::max(1 - s * s, 0.0) + 0.15 * at[1] * at[1]);
            return Point{(w * w).real(), (w * w).imag(), 0};
          }};
}

inline Sample cartesian(Index nodes, Point origin, double step) {
  return {nodes,
          [=](Index at) { return origin + step * Point{double(at[0]), double(at[1]), double(at[2])}; }};
}

/// The same nodes, with direction `a` of the sample as the file's `axis[a]`, backwards where `flips` has bit
/// a.
inline Sample reindexed(const Sample& sample, Index axis, int flips) {
  Index nodes;
  for (int a = 0; a < 3; ++a) nodes[axis[a]] = sample.nodes[a];
  return {nodes, [=](Index at) {
            Index own;
            for (int a = 0; a < 3; ++a)
              own[a] = (flips >> a & 1) != 0 ? sample.nodes[a] - 1 - at[axis[a]] : at[axis[a]];
            return sample.point(own);
          }};
}

/// A flat sample on several planes of constant coordinate `span`.
inline Sample extruded(const Sample& flat, int planes, int span) {
  return {{flat.nodes[0], flat.nodes[1], planes}, [=](Index at) {
            const Point p = flat.point({at[0], at[1]});
            const double s = 0.25 - 0.5 * at[2];
            return span == 2 ? Point{p.x, p.y, s} : span == 1 ? Point{p.x, s, p.y} : Point{s, p.x, p.y};
          }};
}

inline std::string plot3d_text(const std::vector<Sample>& blocks, int dim = 3, bool counted = true,
                               bool iblank = false) {
  std::string text = counted ? fmt::format("{}\n", blocks.size()) : "";
  for (const Sample& block : blocks) {
    for (int a = 0; a < dim; ++a) text += fmt::format("{}{}", block.nodes[a], a + 1 == dim ? '\n' : ' ');
  }
  for (const Sample& block : blocks) {
    for (int a = 0; a < dim + int(iblank); ++a) {
      for (const Index at : block.box())
        text += a == dim ? "1\n" : fmt::format("{:.16e}\n", block.point(at)[a]);
    }
  }
  return text;
}

/// The map of `c_grid`, as 2 x 25 x 6 nodes.
inline const std::string c_grid_map = R"(# A map \
  1 \
 \
  1  2 25 6 \
'symmetry_y_strong' 1 3 1 25 1 6 \
'symmetry_y_strong' 1 4 1 25 1 6 \
'back_pressure' 1 5 1 6 1 2 \
'farfield_riem' 1 6 1 6 1 2 \
'viscous_solid' 1 1 1 2 5 21 \
'farfield_riem' 1 2 1 2 1 25 \
'one-to-one' 1 1 1 2 1 5 1 1 1 2 25 21 false
)";

/// A cambered section from the trailing edge over the upper side, with `2 * half + 1` points.
inline std::vector<Point> section(int half = 12, double gap = 0) {
  std::vector<Point> points;
  for (int n = 0; n <= 2 * half; ++n) {
    const double x = 0.5 + 0.5 * std::cos(std::numbers::pi * std::min(n, 2 * half - n) / half);
    const double height = 0.15 * std::sqrt(x) * (1 - x) + 0.5 * gap * x;
    const double y = 0.05 * x * (1 - x) + (n <= half ? height : -height);
    points.push_back({std::round(1e6 * x) / 1e6, std::round(1e6 * y) / 1e6, 0});
  }
  return points;
}

inline std::string rows(const std::vector<Point>& points, const char* format = "{:.6f} {:.6f}\n") {
  std::string text;
  for (const Point& point : points) text += fmt::format(fmt::runtime(format), point.x, point.y);
  return text;
}

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

/// The number of cell faces with that kind of condition.
inline std::int64_t faces_of(const mesh::Block& block, mesh::BoundaryKind kind) {
  std::int64_t count = 0;
  for (const auto& boundary : block.boundaries) count += boundary.kind == kind ? boundary.cells.size() : 0;
  return count;
}

inline std::int64_t connected_faces(const mesh::Block& block) {
  std::int64_t count = 0;
  for (const auto& connection : block.connections) count += connection.cells.size();
  return count;
}

}  // namespace inlay::test

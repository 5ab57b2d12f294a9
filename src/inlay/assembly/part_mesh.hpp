#pragma once

#include <inlay/assembly/part.hpp>
#include <inlay/assembly/shapes.hpp>

namespace inlay::assembly {

/// A cell by its nodes, which are numbered through all parts of the rank.
struct CellNodes {
  mesh::Shape shape = mesh::Shape::hexahedron;
  int part = 0;
  std::array<int, 8> nodes{};

  const int* begin() const { return nodes.data(); }
  const int* end() const { return nodes.data() + facts(shape).nodes; }
};

/// A rank's parts as one mesh of elements, whatever their kind. It reads the caller's arrays in place.
class PartMesh {
 public:
  /// Throws `InputError` for a part that is not sound. Not collective.
  PartMesh(int dim, std::vector<Part> parts, int rank);

  int dim() const { return dim_; }
  const std::vector<Part>& parts() const { return parts_; }
  int node_count() const { return first_nodes_.back(); }
  int cell_count() const { return first_cells_.back(); }
  /// Each has an entry for every part, and one for the end.
  const std::vector<int>& first_nodes() const { return first_nodes_; }
  const std::vector<int>& first_cells() const { return first_cells_; }
  static int part_in(const std::vector<int>& firsts, int number) {
    return int(std::ranges::upper_bound(firsts, number) - firsts.begin()) - 1;
  }

  CellNodes cell(int number) const;
  /// In the frame of the part's grid.
  Point node(int part, int number) const;
  Element element(const CellNodes& cell) const;
  Element element(int number) const { return element(cell(number)); }
  std::span<const int> cells_around(int node) const {
    return std::span(around_).subspan(starts_[node], starts_[node + 1] - starts_[node]);
  }
  /// The cell of the same part beyond a face, or -1.
  int neighbour(int number, const CellNodes& cell, int face) const;
  /// The cell of a Cartesian part that is nearest to a point.
  int cartesian_cell(int part, const Point& point) const;

  struct BoundaryFace {
    int cell = 0, face = 0, family = 0;
  };
  const std::vector<BoundaryFace>& walls() const { return walls_; }
  const std::vector<BoundaryFace>& rims() const { return rims_; }  ///< On overset boundaries.

  /// Throws `InputError`, which names the part.
  [[noreturn]] void refuse(int part, const std::string& problem) const;

 private:
  mesh::Box cell_box(int part) const;
  std::pair<std::int64_t, std::int64_t> checked_counts(int part) const;
  void check_section(int part, const Section& section, int dim, std::int64_t nodes) const;
  void link();
  void add_boundary(int part, const PartBoundary& boundary);

  int dim_, rank_;
  std::vector<Part> parts_;
  std::vector<int> first_nodes_{0}, first_cells_{0}, starts_, around_;
  std::vector<BoundaryFace> walls_, rims_;
};

}  // namespace inlay::assembly

#pragma once

#include <cstring>

#include <inlay/assembly/exchange.hpp>
#include <inlay/assembly/part.hpp>

#include "search/elements.hpp"

namespace inlay::assembly {

/// A cell by its nodes, which are numbered through all parts of the rank.
struct CellNodes {
  mesh::Shape shape = mesh::Shape::hexahedron;
  int part = 0;
  std::array<int, 8> nodes{};

  const int* begin() const { return nodes.data(); }
  const int* end() const { return nodes.data() + facts(shape).nodes; }
};

/// Consecutive runs of numbers from zero, and the run that a number is in.
class Runs {
 public:
  void append(int count) {
    firsts_.push_back(total() + count);
    coarse_.resize((total() + stride - 1) / stride, int(firsts_.size()) - 2);
  }
  int total() const { return firsts_.back(); }
  /// Run number `run` starts here, and the next where it ends.
  int first(int run) const { return firsts_[run]; }
  int size(int run) const { return firsts_[run + 1] - firsts_[run]; }
  int run_of(int number) const {
    int run = coarse_[unsigned(number) / stride];
    while (number >= firsts_[run + 1]) ++run;
    return run;
  }
  /// The number's run and its place there, as an entry of an `Exchange`.
  std::int64_t entry(int number) const {
    const int run = run_of(number);
    return entry_in(run, number - firsts_[run]);
  }

 private:
  static constexpr int stride = 256;
  std::vector<int> firsts_{0}, coarse_;  // The run of every `stride`th number.
};

/// A rank's parts as one mesh of elements, whatever their kind. It reads the caller's arrays in place.
class PartMesh {
 public:
  /// Throws `InputError` for a part that is not sound. Not collective.
  PartMesh(int dim, std::vector<Part> parts, int rank);

  int dim() const { return dim_; }
  const std::vector<Part>& parts() const { return parts_; }
  int node_count() const { return nodes_.total(); }
  int cell_count() const { return cells_.total(); }
  /// Each has a run for every part.
  const Runs& nodes() const { return nodes_; }
  const Runs& cells() const { return cells_; }

  CellNodes cell(int number) const;
  /// In the frame of the part's grid.
  Point node(int part, int number) const;
  Element element(const CellNodes& cell) const;
  Element element(int number) const { return element(cell(number)); }
  std::span<const int> cells_around(int node) const {
    return std::span(around_).subspan(starts_[node], starts_[node + 1] - starts_[node]);
  }
  bool touches(int cell, int node) const {
    bool found = false;
    for (const int other : cells_around(node)) found |= other == cell;
    return found;
  }
  /// The cell of the same part beyond a face, or -1.
  int neighbour(int number, const CellNodes& cell, int face) const;
  /// The cell of a Cartesian part that is nearest to a point.
  int cartesian_cell(int part, const Point& point) const;

  struct BoundaryFace {
    int cell = 0, face = 0, family = 0;
  };
  const std::vector<BoundaryFace>& walls() const { return walls_; }
  /// The nodes on overset boundaries, sorted.
  const std::vector<int>& rim_nodes() const { return rim_nodes_; }

  /// Throws `InputError`, which names the part.
  [[noreturn]] void refuse(int part, const std::string& problem) const;

 private:
  /// A section, or all cells of a structured part.
  struct CellSource {
    mesh::Shape shape;
    int part, shift;  // From the part's node numbers to the rank's.
    std::span<const int> nodes;
  };
  CellNodes structured_cell(const CellSource& source, int index) const;
  Point cartesian_node(const Part& part, int index) const;
  mesh::Box cell_box(int part) const;
  std::pair<std::int64_t, std::int64_t> checked_counts(int part) const;
  void check_section(int part, const Section& section, int dim, std::int64_t nodes) const;
  void link();
  void find_faces(int part, const PartBoundary& boundary, std::vector<BoundaryFace>& list) const;

  int dim_, rank_;
  std::vector<Part> parts_;
  Runs nodes_, cells_, section_cells_;
  std::vector<CellSource> sections_;
  std::vector<int> starts_, around_;
  std::vector<BoundaryFace> walls_;
  std::vector<int> rim_nodes_;
};

inline CellNodes PartMesh::cell(int number) const {
  const int run = section_cells_.run_of(number), index = number - section_cells_.first(run);
  const CellSource& source = sections_[run];
  if (source.nodes.empty()) return structured_cell(source, index);
  CellNodes result{source.shape, source.part};
  const int size = facts(source.shape).nodes;
  const auto rest = source.nodes.subspan(std::size_t(index) * size);
  // Reading a fixed number is much quicker, and the surplus is never used.
  if (rest.size() >= result.nodes.size()) {
    std::array<int, 8> read;
    std::memcpy(read.data(), rest.data(), sizeof(read));
    for (int n = 0; n < 8; ++n) result.nodes[n] = read[n] + source.shift;
  } else {
    for (int n = 0; n < size; ++n) result.nodes[n] = rest[n] + source.shift;
  }
  return result;
}

inline Point PartMesh::node(int part, int number) const {
  const int index = number - nodes_.first(part);
  const auto& [x, y, z, stride] = parts_[part].coordinates;
  if (x == nullptr) return cartesian_node(parts_[part], index);
  return {x[index * stride], y[index * stride], dim_ == 3 ? z[index * stride] : 0};
}

}  // namespace inlay::assembly

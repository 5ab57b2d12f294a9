#include "multigrid/aggregation.hpp"

#include <cmath>
#include <map>
#include <numeric>

namespace inlay::linalg {
namespace {

struct Graph {
  Pattern pattern;
  std::vector<float> strengths;
};

/// Pairs each row with a free, strongly coupled neighbour: the first that has `share` of the greatest
/// strength. A share below one keeps the pairs in line where the grid has no preferred direction.
int pair_rows(const Graph& graph, float share, std::vector<int>& groups) {
  const Pattern& pattern = graph.pattern;
  const int rows = pattern.rows();
  groups.assign(rows, -1);
  int count = 0;
  for (int row = 0; row < rows; ++row) {
    if (groups[row] >= 0) continue;
    groups[row] = count++;
    const auto is_free = [&](int n) { return pattern.columns[n] < rows && groups[pattern.columns[n]] < 0; };
    float greatest = 0;
    for (int n = pattern.starts[row]; n < pattern.starts[row + 1]; ++n) {
      if (is_free(n)) greatest = std::max(greatest, graph.strengths[n]);
    }
    for (int n = pattern.starts[row]; n < pattern.starts[row + 1]; ++n) {
      if (!is_free(n) || !(graph.strengths[n] >= share * greatest)) continue;
      groups[pattern.columns[n]] = groups[row];
      break;
    }
  }
  return count;
}

/// Merges rows and columns by `groups`. Columns that it does not cover are dropped, and get the place -1.
Pattern merged_pattern(const Pattern& fine, const std::vector<int>& groups, int rows,
                       std::vector<int>& places) {
  const auto for_entries = [&](auto visit) {
    for (int row = 0; row < fine.rows(); ++row) {
      for (int n = fine.starts[row]; n < fine.starts[row + 1] && fine.columns[n] < groups.size(); ++n) {
        visit(n, groups[row], groups[fine.columns[n]]);
      }
    }
  };
  std::vector<std::pair<int, int>> entries;
  for_entries([&](int, int row, int column) {
    if (row != column) entries.emplace_back(row, column);
  });
  Pattern coarse(rows, entries);
  places.assign(fine.columns.size(), -1);
  for_entries([&](int n, int row, int column) { places[n] = coarse.find(row, column); });
  return coarse;
}

}  // namespace

Aggregation aggregate(const BlockMatrix& matrix, const mesh::Halo& halo, int columns, int passes) {
  const int rows = matrix.pattern.rows();
  Graph graph{matrix.pattern, std::vector<float>(matrix.pattern.columns.size())};
  for (int n = 0; n < graph.strengths.size(); ++n) {
    const float* block = matrix.block(n);
    graph.strengths[n] =
        float(std::sqrt(std::inner_product(block, block + matrix.size * matrix.size, block, 0.0)));
  }
  Aggregation coarse;
  coarse.groups.resize(rows);
  std::iota(coarse.groups.begin(), coarse.groups.end(), 0);
  int count = rows;
  for (int pass = 0; pass < passes; ++pass) {
    std::vector<int> pairs, places;
    count = pair_rows(graph, pass + 1 < passes ? 0.5F : 1.0F, pairs);
    for (int& group : coarse.groups) group = pairs[group];
    if (pass + 1 == passes) break;
    Graph merged{merged_pattern(graph.pattern, pairs, count, places), {}};
    merged.strengths.resize(merged.pattern.columns.size());
    for (int n = 0; n < places.size(); ++n) {
      if (places[n] >= 0) merged.strengths[places[n]] += graph.strengths[n];
    }
    graph = std::move(merged);
  }

  std::vector<int> groups = coarse.groups;
  groups.resize(columns);
  halo.fill(groups.data(), 1);
  std::map<std::pair<int, int>, int> numbers;
  std::vector<mesh::Copy> copies;
  for (const mesh::Copy& copy : halo.copies()) {
    const auto [entry, fresh] =
        numbers.try_emplace({copy.rank, groups[copy.local]}, count + int(copies.size()));
    if (fresh) copies.push_back({entry->second, copy.rank, groups[copy.local]});
    groups[copy.local] = entry->second;
  }
  coarse.columns = count + int(copies.size());
  coarse.pattern = merged_pattern(matrix.pattern, groups, count, coarse.places);
  coarse.halo = mesh::Halo(halo.comm(), std::move(copies));
  return coarse;
}

}  // namespace inlay::linalg

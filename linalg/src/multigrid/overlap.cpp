#include "multigrid/overlap.hpp"

#include <map>
#include <tuple>

namespace inlay::linalg {
namespace {

/// A row or a column, as its owner knows it.
struct Owned {
  int rank = 0, index = 0;
  auto operator<=>(const Owned&) const = default;
};

/// A block of another rank's row, and where that rank holds it.
struct Entry {
  int row = 0, place = 0;
  Owned column;
};

/// For each rank, the entries of its rows that `wanted` copies.
std::vector<std::vector<Entry>> fetch_rows(const mesh::Comm& comm, const Pattern& own,
                                           const std::vector<Owned>& columns,
                                           const std::vector<mesh::Copy>& wanted) {
  std::vector<std::vector<int>> asked(comm.size());
  for (const mesh::Copy& copy : wanted) asked[copy.rank].push_back(copy.remote);
  std::vector<std::vector<Entry>> answers;
  for (const std::vector<int>& rows : comm.all_to_all(std::move(asked))) {
    std::vector<Entry>& answer = answers.emplace_back();
    for (const int row : rows) {
      for (int n = own.starts[row]; n < own.starts[row + 1]; ++n)
        answer.push_back({row, n, columns[own.columns[n]]});
    }
  }
  return comm.all_to_all(std::move(answers));
}

}  // namespace

Overlap::Overlap(BlockMatrix& matrix, const mesh::Halo& halo, int columns) {
  const mesh::Comm& comm = halo.comm();
  const Pattern& own = matrix.pattern;
  std::vector<Owned> owners(columns);
  for (int row = 0; row < own.rows(); ++row) owners[row] = {comm.rank(), row};
  std::map<Owned, int> numbers;  // The others' rows keep their owners' order, which suits a factorisation.
  for (const mesh::Copy& copy : halo.copies()) numbers[owners[copy.local] = {copy.rank, copy.remote}] = 0;
  std::vector<mesh::Copy> rows, blocks;
  for (auto& [row, number] : numbers) {
    number = own.rows() + int(rows.size());
    rows.push_back({number, row.rank, row.index});
  }
  const auto number_of = [&](const Owned& column) {
    if (column.rank == comm.rank()) return column.index;
    const auto found = numbers.find(column);
    return found != numbers.end() ? found->second : -1;
  };

  std::vector<std::tuple<int, int, int>> entries;  // Row, column and place.
  for (int row = 0; row < own.rows(); ++row) {
    for (int n = own.starts[row]; n < own.starts[row + 1]; ++n)
      entries.emplace_back(row, number_of(owners[own.columns[n]]), n);
  }
  const auto fetched = fetch_rows(comm, own, owners, rows);
  for (int rank = 0; rank < comm.size(); ++rank) {
    for (const Entry& entry : fetched[rank]) {
      const int column = number_of(entry.column);
      if (column < 0) continue;
      blocks.push_back({int(entries.size()), rank, entry.place});
      entries.emplace_back(number_of({rank, entry.row}), column, blocks.back().local);
    }
  }
  std::ranges::sort(entries);
  for (const auto& [row, column, place] : entries) {
    if (row == pattern_.rows()) pattern_.starts.push_back(pattern_.starts.back());
    ++pattern_.starts.back();
    pattern_.columns.push_back(column);
    places_.push_back(place);
  }
  const std::size_t size = entries.size() * matrix.size * matrix.size + BlockMatrix::padding;
  matrix.values.reserve(size);  // No more than that.
  matrix.values.resize(size);
  rows_ = mesh::Halo(comm, std::move(rows));
  blocks_ = mesh::Halo(comm, std::move(blocks));
}

}  // namespace inlay::linalg

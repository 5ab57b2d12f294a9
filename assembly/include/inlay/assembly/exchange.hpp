#pragma once

#include <functional>
#include <span>
#include <vector>

#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::assembly {

/// Where a distributed field keeps a cell: on which rank, and at which entry of that rank's array.
struct Place {
  int rank = 0;
  std::int64_t entry = 0;
};

/// The entry for place `index` of array number `array`, where a rank keeps a field in several arrays.
constexpr std::int64_t entry_in(int array, int index) { return std::int64_t{array} << 32 | index; }
constexpr int array_of(std::int64_t entry) { return int(entry >> 32); }
constexpr std::int64_t index_of(std::int64_t entry) { return entry & 0xffffffff; }

using Arrays = std::span<const std::span<double>>;

/// One term of an interpolation: the receiver at `entry` of this rank takes `weight` times `donor`.
struct Term {
  std::int64_t entry = 0;
  Place donor;
  double weight = 0;
};

/// The cell that holds the receiver at `entry` of this rank.
struct DonorCell {
  std::int64_t entry = 0;
  Place cell;
};

/// The communication plan of an interpolation, for any partition. The donors' rank sums its terms, so one
/// value travels for each receiver and rank.
class Exchange {
 public:
  /// Each rank gives the terms of its own receivers. Collective.
  Exchange(const mesh::Comm& comm, std::span<const Term> terms);
  /// The plan for an assembled grid whose cells lie at `place_of`. Collective.
  Exchange(const mesh::Comm& comm, const mesh::Overset& overset, int dim,
           const std::function<Place(const mesh::CellRef&)>& place_of);

  /// Overwrites the receivers with their donors' weighted sums. An entry's `components` lie together.
  /// Collective.
  void interpolate(std::span<double> values, int components = 1) const {
    interpolate(Arrays(&values, 1), components);
  }
  void interpolate(Arrays values, int components = 1) const;
  /// The transpose: adds each receiver's values to its donors by weight, and zeroes them. Collective.
  void transpose(std::span<double> values, int components = 1) const {
    transpose(Arrays(&values, 1), components);
  }
  void transpose(Arrays values, int components = 1) const;

 private:
  struct Duty {
    std::int64_t sum, donor;  // Which of the sums for that rank, and which entry here.
    double weight;
  };

  mesh::Comm comm_;
  std::vector<std::vector<std::int64_t>> receivers_;  // For each rank, the entries that its sums go to.
  std::vector<std::vector<Duty>> duties_;             // For each rank, by rising sum.
};

}  // namespace inlay::assembly

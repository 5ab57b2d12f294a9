#include "grouping/split_gains.hpp"

#include <cmath>
#include <map>
#include <utility>

namespace inlay::adapt {
namespace {

using mesh::Index;
using mesh::LevelCell;

/// The values, of one axis each, of cells that are halved together.
using Team = std::vector<double*>;

/// An axis that lags can only be halved in the whole ancestor at which it stopped. Neighbours among those go
/// together too, which keeps patches from splintering.
std::vector<Team> blocks_of(const mesh::Hierarchy& hierarchy, District& district) {
  const auto& status = district.status;
  mesh::Field& values = district.values;
  const mesh::Grid& grid = hierarchy.grid();
  std::vector<Team> teams;
  for (int axis = 0; axis < grid.dim; ++axis) {
    mesh::LevelCellMap<int> numbers;
    for (int b = 0; b < grid.blocks.size(); ++b) {
      const Index levels = hierarchy.place(b).levels(grid.dim);
      Index above;
      for (int a = 0; a < grid.dim; ++a) above[a] = std::max(levels[a] - levels[axis], 0);
      for (const Index at : status.boxes[b]) {
        if (status[{b, at}] != mesh::Status::compute || values.values({b, at})[axis] == 0) continue;
        const LevelCell cell = hierarchy.level_cell({b, at});
        const Index block = coarsened(coarsened_by(cell.at, above), grid.dim);
        const auto [found, fresh] = numbers.try_emplace(
            LevelCell::with_levels(grid.dim, cell.root, levels - above, block), teams.size());
        if (fresh) teams.emplace_back();
        teams[found->second].push_back(values.values({b, at}) + axis);
      }
    }
  }
  return teams;
}

void add_columns(const mesh::Hierarchy& hierarchy, const mesh::ThinColumns& columns, District& district,
                 std::vector<Team>& teams) {
  mesh::Field& values = district.values;
  columns.for_each(values.boxes, [&](const std::vector<mesh::ThinColumns::Member>& column) {
    const int normal = columns.thin_axis(hierarchy.level_cell(column.front().cell));
    for (int a = 0; a < values.components; ++a) {
      if (a == normal) continue;
      Team& team = teams.emplace_back();
      for (const auto& [cell, axis] : column) {
        if (district.status[cell] == mesh::Status::compute) team.push_back(values.values(cell) + axis[a]);
      }
    }
  });
}

void share_out(const std::vector<Team>& teams) {
  for (const Team& team : teams) {
    double mean = 0;
    for (const double* value : team) mean += *value / double(team.size());
    if (std::ranges::any_of(team, [](const double* value) { return *value == 0; })) mean = 0;
    for (double* value : team) *value = mean;
  }
}

/// Turns one cell's errors into gains, continuously, so that solver noise cannot flip a choice.
void to_gains(double* values, int dim) {
  // Errors within this ratio count as equal. Little is lost by that, and their patches' edges then coincide.
  // From its square on, they count as they are.
  constexpr double even = 3;
  const double most = *std::max_element(values, values + dim);
  if (most == 0) return;
  std::array<double, 3> shares{};
  double total = 0, all_shares = 0;
  for (int a = 0; a < dim; ++a) {
    total += values[a];
    const double ratio = values[a] / most;
    all_shares += shares[a] = std::clamp(even * ratio * even * ratio, ratio, 1.0);
  }
  // The first halving adds one cell, a second two, and a third four.
  for (int a = 0; a < dim; ++a) {
    double cells = 1;
    for (int b = 0; b < dim; ++b)
      cells *= b != a && shares[b] > 0 ? 1 + shares[b] / (shares[a] + shares[b]) : 1;
    values[a] = total * shares[a] / (all_shares * cells);
  }
}

}  // namespace

void turn_into_gains(const mesh::Hierarchy& hierarchy, bool whole_columns, District& district) {
  std::vector<Team> teams = blocks_of(hierarchy, district);
  if (whole_columns) add_columns(hierarchy, {hierarchy, district.nodes}, district, teams);
  share_out(teams);
  const int dim = district.values.components;
  for (int b = 0; b < district.values.blocks.size(); ++b) {
    for (double* values = district.values.blocks[b].data();
         const mesh::Status status : district.status.blocks[b]) {
      status == mesh::Status::compute ? to_gains(values, dim) : std::fill(values, values + dim, 0.0);
      values += dim;
    }
  }
  share_out(teams);
}

std::int64_t halvings_for(const Districts& districts, int dim, double share) {
  constexpr double bins_per_doubling = 16;
  struct Bin {
    double level = 0;  // The logarithm of its least gain.
    std::int64_t count = 0;
    double sum = 0;
  };
  std::map<double, Bin, std::greater<>> bins;
  const auto add = [&](const Bin& more) {
    Bin& bin = bins[more.level];
    bin = {more.level, bin.count + more.count, bin.sum + more.sum};
  };
  for (const District& district : districts.own()) {
    for (const auto& block : district.values.blocks) {
      for (const double gain : block) {
        if (gain > 0) add({std::floor(bins_per_doubling * std::log2(gain)) / bins_per_doubling, 1, gain});
      }
    }
  }
  std::vector<Bin> own;
  for (const auto& [level, bin] : std::exchange(bins, {})) own.push_back(bin);
  double total = 0;
  for (const Bin& bin : districts.comm().all_gather(std::move(own))) {
    add(bin);
    total += bin.sum;
  }
  // Halving every axis leaves a quarter of the error, and divides the gains by 2^(dim + 2).
  std::int64_t count = 0;
  for (auto last = bins.begin(); last != bins.end(); ++last) {
    count += last->second.count;
    double left = total;
    for (auto bin = bins.begin(); bin != std::next(last); ++bin) {
      const double halvings = std::max((bin->first - last->first) / (dim + 2), 1.0);
      left -= bin->second.sum * (1 - std::pow(4, -halvings));
    }
    if (left <= share * total) break;
  }
  return count;
}

}  // namespace inlay::adapt

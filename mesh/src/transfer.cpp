#include <inlay/mesh/transfer.hpp>

#include <bit>

#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/mesh/ranks/windows.hpp>

namespace inlay::mesh {
namespace {

/// The `values` of a cell as an `Image` shows them. Only states and adjoints have a vector; they are turned
/// in `room`.
const double* seen(const Hierarchy& hierarchy, const double* values, int components, int turns,
                   double* room) {
  if (turns == 0 || components < hierarchy.grid().dim + 2) return values;
  std::copy_n(values, components, room);
  hierarchy.turn_state(room, turns);
  return room;
}

/// Evaluates ghosts on demand, each once.
class Completion {
 public:
  Completion(const Composite& composite, Field& field)
      : composite_(composite), field_(field), done_(field_on<char>(field.boxes)), turned_(field.components) {}

  const double* values(const LevelCell& cell) {
    const auto stored = composite_.hierarchy().find(cell);
    if (stored && (composite_.status(*stored) == Status::compute || done_[*stored] != 0)) {
      return field_.values(*stored);
    }
    if (!stored && unstored_.contains(cell)) return unstored_[cell].data();
    if (stored) done_[*stored] = 1;
    double* out =
        stored ? field_.values(*stored) : (unstored_[cell] = std::vector<double>(field_.components)).data();
    std::fill_n(out, field_.components, 0.0);
    for (const Weighted& source : composite_.stencil(cell)) {
      const double* part =
          seen(composite_.hierarchy(), values(source.cell), field_.components, source.turns, turned_.data());
      for (int v = 0; v < field_.components; ++v) out[v] += source.weight * part[v];
    }
    return out;
  }

 private:
  const Composite& composite_;
  Field& field_;
  PerCell<char> done_;
  std::vector<double> turned_;
  LevelCellMap<std::vector<double>> unstored_;
};

/// Under interpolated coupling, hole cutting blanks parents under a patch and patch cells over their parent.
void fill_holes_from_levels(const Composite& composite, Field& field) {
  const Grid& grid = composite.grid();
  const Hierarchy nested(grid);
  const auto is_hole = [&](const CellRef& cell) {
    return composite.role(composite.hierarchy().level_cell(cell)) == Role::hole;
  };
  const auto copy_between_levels = [&](int block, bool upwards) {
    for (const Index at : grid.blocks[block].cells) {
      const CellRef child{block, at};
      const auto parent = nested.find(nested.level_cell(child).parent(grid.dim));
      if (!parent || !is_hole(upwards ? *parent : child)) continue;
      std::copy_n(field.values(upwards ? child : *parent), field.components,
                  field.values(upwards ? *parent : child));
    }
  };
  for (int b = int(grid.blocks.size()) - 1; b >= grid.root_count(); --b) copy_between_levels(b, true);
  for (int b = grid.root_count(); b < grid.blocks.size(); ++b) copy_between_levels(b, false);
}

}  // namespace

void complete(const Composite& composite, Field& field) {
  complete(composite, field, Territory(composite.grid()));
}

void complete(const Composite& composite, Field& field, const Territory& territory) {
  const Grid& grid = composite.grid();
  Completion completion(composite, field);
  territory.comm().together([&] {
    territory.for_each_own([&](const CellRef& stored) {
      if (composite.status(stored) == Status::compute) return;
      const LevelCell cell = composite.hierarchy().level_cell(stored);
      if (composite.role(cell) != Role::hole) completion.values(cell);
    });
  });
  refresh(territory, field);
  if (grid.coupling == Coupling::interpolated) fill_holes_from_levels(composite, field);
}

Sampler::Sampler(const Composite& composite, const Field& field, Interpolant interpolant, bool positive)
    : composite_(&composite),
      field_(&field),
      interpolant_(interpolant),
      positive_(positive),
      turned_(neighbours_values_.size() * field.components) {}

const double* Sampler::values(const LevelCell& cell) {
  if (const auto stored = composite_->hierarchy().find(cell)) return field_->values(*stored);
  std::vector<double>& kept = unstored_[cell];
  if (kept.empty()) {
    kept.resize(field_->components);
    sample(cell, kept.data());
  }
  return kept.data();
}

// As in `Composite::stencil`, a crossed one stands in by its interpolant among coarser cells.
const double* Sampler::as_neighbour(const LevelCell& cell) {
  const Hierarchy& hierarchy = composite_->hierarchy();
  if (const auto stored = hierarchy.find(cell)) return field_->values(*stored);
  std::vector<double>& kept = neighbouring_[cell];
  if (kept.empty()) {
    kept.resize(field_->components);
    hierarchy.is_crossed(cell) ? interpolate(cell, hierarchy.holding(cell).finer, kept.data())
                               : sample(cell, kept.data());
  }
  return kept.data();
}

void Sampler::sample(const LevelCell& cell, double* out) {
  const int components = field_->components;
  const Hierarchy::Holding found = composite_->hierarchy().holding(cell);
  if (found.finer == 0) {
    std::copy_n(field_->values(found.holder), components, out);
  } else if (found.divided == 0) {
    interpolate(cell, found.finer, out);
  } else {
    const Box parts = halves(found.divided);
    std::fill_n(out, components, 0.0);
    for (const Index offset : parts) {
      const double* part = values(cell.part(composite_->dim(), found.divided, offset));
      for (int v = 0; v < components; ++v) out[v] += part[v] / double(parts.size());
    }
  }
}

void Sampler::interpolate(const LevelCell& part, Axes axes, double* out) {
  const int dim = composite_->dim();
  const LevelCell parent = part.merged(dim, axes);
  if (axes_ != axes || neighbours_.cells[0] != parent) {
    const Hierarchy& hierarchy = composite_->hierarchy();
    const auto usable = [&](const LevelCell& cell) { return composite_->role(cell) != Role::hole; };
    const InterpolationStencil neighbours = interpolation_stencil(hierarchy, parent, usable, axes);
    std::array<const double*, 19> found{};
    for (int n = 0; n < neighbours.count; ++n)
      found[n] = as_neighbour(neighbours.cells[n]);  // May come back here.
    neighbours_ = neighbours;
    axes_ = axes;
    for (int n = 0; n < neighbours.count; ++n) {
      neighbours_values_[n] = seen(hierarchy, found[n], field_->components, neighbours.turns[n],
                                   &turned_[std::size_t(n) * field_->components]);
    }
  }
  const auto weights = neighbours_.child_weights(part.at, interpolant_);
  for (int v = 0; v < field_->components; ++v) {
    double sum = 0;
    for (int n = 0; n < neighbours_.count; ++n) sum += weights[n] * neighbours_values_[n][v];
    out[v] = sum;
  }
  if (positive_) limit_child(neighbours_values_[0], dim, field_->components, out);
}

void limit_child(const double* parent, int dim, int components, double* child) {
  for (const int v : {0, dim + 1}) child[v] = std::max(child[v], parent[v] / 2);
  if (components <= dim + 2) return;
  // Where a wall ends, a wake's velocity and turbulence dwarf those of the wall cell beside it. In a linear
  // profile, a child differs from the wall cell by half.
  for (const auto& [first, last] : {std::pair(1, dim), std::pair(dim + 2, dim + 2)}) {
    double size = 0, change = 0;
    for (int v = first; v <= last; ++v) {
      size += parent[v] * parent[v];
      change += (child[v] - parent[v]) * (child[v] - parent[v]);
    }
    constexpr double most = 0.7;
    if (change <= most * most * size) continue;
    for (int v = first; v <= last; ++v)
      child[v] = std::lerp(parent[v], child[v], most * std::sqrt(size / change));
  }
}

Field transfer(const Composite& from, const Field& field, const Grid& to, bool positive) {
  const Grid& grid = from.grid();
  // Interpolated patches are read through their place in the hierarchy, as conservative ones are.
  Grid nested_grid;
  Overset nested_assembly;
  std::optional<Composite> nested;
  if (grid.coupling == Coupling::interpolated) {
    nested_grid = grid;
    nested_grid.coupling = Coupling::conservative;
    nested_assembly.status = PerCell<Status>(grid, 1, Status::compute);
    nested.emplace(nested_grid, nested_assembly);
  }
  const int deeper =
      std::bit_width(unsigned(to.blocks[0].cells.extent(0) / grid.blocks[0].cells.extent(0))) - 1;
  const Territory territory = holders_of(to);
  Field near;
  if (grid.territory) {
    std::vector<BlockBox> roots = territory.own_roots();
    for (auto& [root, cells] : roots) cells = coarsened(cells, grid.dim, deeper);
    near = fetch_field(*grid.territory, field, window_around(grid, from.overset(), roots));
  }
  Sampler sampler(nested ? *nested : from, grid.territory ? near : field, Interpolant::averaged, positive);
  Field carried = field_on<double>(territory.window(), field.components);
  for (const Tile& tile : territory.own()) {
    const Patch place = to.place(tile.block);
    const Index origin = place.cells().lo;
    const Box cells = moved(tile.cells, origin);
    // Siblings in a row, where the block has any.
    const Axes axes = deeper > 0 ? all_axes(to.dim) : place.level > 0 ? place.halved_axes(to.dim) : 0;
    for (const Index group : coarsened_by(cells, corner(axes))) {
      for (const Index at : intersection(refined_by(single(group), corner(axes)), cells))
        sampler.sample({place.root, place.level + deeper, at, place.lag},
                       carried.values({tile.block, at - origin}));
    }
  }
  refresh(territory, carried);
  return carried;
}

}  // namespace inlay::mesh

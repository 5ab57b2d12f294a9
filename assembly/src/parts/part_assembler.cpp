#include <inlay/assembly/part_assembler.hpp>

#include <fmt/format.h>

#include <utility>

#include <inlay/mesh/error.hpp>

#include "parts/part_filling.hpp"
#include "parts/part_zipper.hpp"

namespace inlay::assembly {
namespace {

PartMesh checked_mesh(const mesh::Comm& comm, std::vector<Part> parts, const PartOptions& options) {
  std::optional<PartMesh> result;
  comm.together([&] {
    if (options.dim != 2 && options.dim != 3) throw InputError("The dimension must be 2 or 3.");
    if (options.layers < 1 || options.layers > 16)
      throw InputError("There must be 1 to 16 layers of fringe.");
    if (!std::ranges::all_of(options.priorities, [](double p) { return p > 0 && p < infinity; }))
      throw InputError("Priorities must be positive numbers.");
    result.emplace(options.dim, std::move(parts), comm.rank());
  });
  return std::move(*result);
}

}  // namespace

struct PartAssembler::State {
  State(const mesh::Comm& comm, std::vector<Part> own, PartOptions chosen)
      : options(std::move(chosen)),
        parts(checked_mesh(comm, std::move(own), options)),
        graph(comm, parts, options.centring),
        tiles(graph, options.priorities),
        motions(tiles.grid_count()),
        deformed(tiles.grid_count()),
        status(graph.point_count(), Status::compute),
        guesses(graph.point_count()),
        exchange(comm, {}) {}

  void check_grid(int grid) const {
    if (grid < 0 || grid >= tiles.grid_count())
      throw InputError(
          fmt::format("There is no grid {}: the grids are 0 to {}.", grid, tiles.grid_count() - 1));
  }
  void check_part(int part) const {
    if (part < 0 || part >= std::ssize(parts.parts()))
      throw InputError(fmt::format("This rank has no part {}.", part));
  }
  int point_at(int part, int index) const {
    check_part(part);
    if (index < 0 || index >= graph.points().size(part))
      parts.refuse(part, fmt::format("has no point {}", index));
    return graph.points().first(part) + index;
  }
  void check_arrays(Arrays values, int count) const {
    graph.comm().together([&] {
      if (count < 1 || values.size() != parts.parts().size())
        throw InputError("A field needs an array for each part, and one component or more.");
      for (int p = 0; p < values.size(); ++p) {
        const std::int64_t needed = std::int64_t{count} * (graph.points().size(p));
        if (std::ssize(values[p]) < needed)
          parts.refuse(p, fmt::format("needs {} values, not {}", needed, values[p].size()));
      }
    });
  }
  void check_motions() const;
  void follow_coordinates();
  void follow_heights();
  void follow_walls();
  void assemble(PartBackend& backend);

  History history;
  StageClock clock{history};
  bool started = false;

  PartOptions options;
  PartMesh parts;
  PartGraph graph;
  PartTiles tiles;
  std::vector<Rigid> motions;
  std::vector<double> deformed;
  std::vector<Component> components;
  PartWalls walls;
  bool walls_stale = true;

  Iblank status;
  PartZipper zipper;
  Guesses guesses;
  std::vector<Source> sources;
  Interpolation interpolation;
  Exchange exchange;
  std::optional<PartFilling> filling;  // After a full update.
};

void PartAssembler::State::check_motions() const {
  // A rigid motion is known by where it takes the origin and the ends of the axes.
  std::vector<Point> images;
  for (const Rigid& motion : motions) {
    for (const Point& point : {Point{}, Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}})
      images.push_back(motion(point));
  }
  std::vector<Point> on_first_rank = images;
  graph.comm().broadcast(on_first_rank);
  if (graph.comm().any(images != on_first_rank))
    throw InputError("The ranks were given different motions. Move each grid on all of them.");
}

void PartAssembler::State::follow_coordinates() {
  graph.comm().sum(deformed);
  tiles.follow({deformed.begin(), deformed.end()});
  for (const Component& component : components)
    walls_stale =
        walls_stale || std::ranges::any_of(component.grids, [&](int grid) { return deformed[grid] > 0; });
  std::ranges::fill(deformed, 0);
}

/// What new weights need of `follow_walls`.
void PartAssembler::State::follow_heights() {
  const bool moved = !move_components(components, motions);
  if (!graph.comm().any(walls_stale || moved || std::ranges::count(deformed, 1) > 0)) return;
  walls = PartWalls(gather_walls(graph), components, motions);
  walls_stale = true;
}

void PartAssembler::State::follow_walls() {
  if (std::exchange(walls_stale, false) || !move_components(components, motions)) {
    std::vector<PartWall> faces = gather_walls(graph);
    components = find_components(options.dim, facets_of(faces), motions);
    walls = PartWalls(faces, components, motions);
    zipper = PartZipper(graph, tiles, std::move(faces), walls.overlap());
    std::vector<RimPoint> rims;
    for (const int node : parts.rim_nodes()) {
      const int part = parts.nodes().run_of(node), grid = parts.parts()[part].grid;
      rims.push_back({grid, motions[grid](parts.node(part, node))});
    }
    if (options.cutter == Cutter::xray) measure_reaches(graph.comm(), rims, components);
  }
  const bool watertight =
      std::ranges::all_of(components, [](const Component& c) { return c.body.watertight(); });
  if (options.cutter == Cutter::xray || (options.cutter == Cutter::automatic && !watertight))
    take_xrays(components);
}

void PartAssembler::State::assemble(PartBackend& backend) {
  follow_walls();
  clock.finished("overlap");
  StageOptions stages{options.cutter, components};
  if (options.cut)
    stages.cuts.emplace_back(
        [&](const Tile& tile) { return std::bind_front(std::cref(options.cut), tile.grid); });
  Donors donors(backend, &guesses);
  Assembled assembled = run_stages(donors, stages, clock);
  filling.emplace(backend, find_uncovered(donors, status, assembled.status));
  std::ranges::copy(assembled.status, status.begin());
  sources = std::move(assembled.receivers);
  guesses.forget_stale();
  zipper.follow(status, motions);
}

PartAssembler::PartAssembler(const mesh::Comm& comm, std::vector<Part> parts, PartOptions options,
                             std::vector<Rigid> motions)
    : state_(std::make_unique<State>(comm, std::move(parts), std::move(options))) {
  comm.together([&] {
    for (int grid = 0; grid < motions.size(); ++grid) move(grid, motions[grid]);
  });
  update();
}

PartAssembler::~PartAssembler() = default;

void PartAssembler::move(int grid, const Rigid& motion) {
  state_->check_grid(grid);
  require_rigid(motion, state_->options.dim);
  state_->motions[grid] = motion;
}

void PartAssembler::deform(int grid) {
  state_->check_grid(grid);
  state_->deformed[grid] = 1;
}

void PartAssembler::update(Update kind) {
  State& s = *state_;
  if (std::exchange(s.started, true)) s.clock.watch = {};  // The first times include the set-up.
  s.history = {};
  s.filling.reset();
  if (kind == Update::frozen) return;
  s.check_motions();
  kind == Update::full ? s.follow_coordinates() : s.follow_heights();
  PartBackend backend(s.graph, s.tiles, s.options.layers, s.motions, s.components, s.walls);
  if (kind == Update::full) s.assemble(backend);
  // The old plan goes first, so that two are never held.
  s.interpolation = {};
  s.exchange = Exchange(s.graph.comm(), {});
  s.interpolation = backend.interpolation(s.sources);
  s.exchange = Exchange(s.graph.comm(), s.interpolation.terms);
  s.clock.finished("receivers");
}

const std::vector<std::pair<std::string, double>>& PartAssembler::stage_seconds() const {
  return state_->history.stage_seconds;
}

int PartAssembler::part_count() const { return int(state_->parts.parts().size()); }

std::span<const Status> PartAssembler::iblank(int part) const {
  state_->check_part(part);
  const Runs& points = state_->graph.points();
  return std::span(state_->status).subspan(points.first(part), points.size(part));
}

Point PartAssembler::position(int part, int index) const {
  const int point = state_->point_at(part, index);
  return state_->motions[state_->graph.grid_of(point)](state_->graph.position(point));
}

Point PartAssembler::wall_correction(int part, int index) const {
  const std::int64_t entry = state_->graph.entry(state_->point_at(part, index));
  const auto& corrections = state_->interpolation.corrections;
  const auto found = std::ranges::lower_bound(corrections, entry, {}, &Correction::entry);
  return found != corrections.end() && found->entry == entry ? found->offset : Point{};
}

std::span<const FaceShare> PartAssembler::wall_shares(int part) const {
  state_->check_part(part);
  return state_->zipper.shares(part);
}

WettedSurface PartAssembler::wetted_surface() const { return state_->zipper.surface(); }

double PartAssembler::wetted_area() const { return wetted_surface().area; }

std::int64_t PartAssembler::count(Status status) const {
  std::int64_t total = 0;
  for (int point = 0; point < state_->status.size(); ++point)
    total += state_->status[point] == status && state_->graph.is_first_copy(point) ? 1 : 0;
  return state_->graph.comm().sum(total);
}

std::string PartAssembler::describe_orphans() const {
  const PartGraph& graph = state_->graph;
  const std::int64_t orphans = count(Status::orphan);
  if (orphans == 0) return {};
  const int point = int(std::ranges::find(state_->status, Status::orphan) - state_->status.begin());
  const int rank =
      int(graph.comm().min(point < graph.point_count() ? graph.comm().rank() : graph.comm().size()));
  std::string text;
  if (rank == graph.comm().rank()) {
    const int part = graph.part_of(point), index = int(index_of(graph.entry(point)));
    const Point at = position(part, index);
    text = fmt::format(
        "{} orphan points, first at ({:.4g}, {:.4g}, {:.4g}) in grid {}: point {} of part {} on rank {}.\n"
        "Grids must overlap by about {} cells of the coarser. Extend or refine them there, or ask for fewer "
        "layers.",
        orphans, at.x, at.y, at.z, graph.grid_of(point), index, part, rank, 2 * state_->options.layers + 2);
  }
  graph.comm().broadcast(text, rank);
  return text;
}

const std::vector<Term>& PartAssembler::donors() const { return state_->interpolation.terms; }

const std::vector<DonorCell>& PartAssembler::donor_cells() const { return state_->interpolation.cells; }

void PartAssembler::interpolate(Arrays values, int components) const {
  state_->check_arrays(values, components);
  state_->exchange.interpolate(values, components);
}

void PartAssembler::transpose(Arrays values, int components) const {
  state_->check_arrays(values, components);
  state_->exchange.transpose(values, components);
}

const std::vector<std::int64_t>& PartAssembler::uncovered() const {
  static const std::vector<std::int64_t> none;
  return state_->filling ? state_->filling->entries() : none;
}

void PartAssembler::fill(Arrays values, int components) const {
  state_->check_arrays(values, components);
  if (state_->filling) state_->filling->fill(values, components);
}

}  // namespace inlay::assembly

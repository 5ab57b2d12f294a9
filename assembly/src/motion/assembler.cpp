#include <inlay/assembly/assembler.hpp>

#include <fmt/format.h>

#include <set>

#include <inlay/mesh/error.hpp>

#include "blocks/block_assembly.hpp"
#include "blocks/block_backend.hpp"
#include "fringe/weights.hpp"

namespace inlay::assembly {
namespace {

Point centre_of(const mesh::Grid& grid, const CellRef& cell) {
  return cell_centre(grid.blocks[cell.block], grid.dim, cell.at);
}

/// Appends the `waiting` cells to `filled`, layer by layer from the cells that are `known`.
void average_inward(const Topology& topology, mesh::PerCell<Status> known, std::vector<CellRef> waiting,
                    std::vector<Uncovered>& filled) {
  for (std::size_t marked = 0; !waiting.empty();) {
    for (; marked < filled.size(); ++marked) known[filled[marked].cell] = Status::compute;
    const auto done = std::erase_if(waiting, [&](const CellRef& cell) {
      Uncovered mean{cell, {}, false};
      for (const CellId id : topology.stencil(cell)) {
        if (holds_state(known[topology.cell(id)])) mean.sources.emplace_back(topology.cell(id), 0);
      }
      if (mean.sources.empty()) return false;
      for (auto& source : mean.sources) source.second = 1 / double(mean.sources.size());
      filled.push_back(std::move(mean));
      return true;
    });
    if (done == 0) break;
  }
  for (const CellRef& cell : waiting) filled.push_back({cell, {}, false});
}

/// Collective.
std::vector<Uncovered> list_uncovered(const Domain& domain, mesh::PerCell<Status> before,
                                      const mesh::PerCell<Status>& now) {
  const Topology& topology = domain.topology;
  BlockBackend backend(domain);
  Donors donors(backend);
  const Iblank old_status = topology.iblank_of(before);
  const Uncovering found = find_uncovered(donors, old_status, topology.iblank_of(now));
  std::vector<Uncovered> filled;
  for (const mesh::Receiver& receiver : backend.comm.all_gather(backend.receivers(found.sources))) {
    filled.push_back({receiver.cell});
    for (int n = 0; n < 1 << topology.dim(); ++n)
      filled.back().sources.emplace_back(receiver.donors[n], receiver.weights[n]);
  }
  std::ranges::sort(filled, {}, &Uncovered::cell);
  std::vector<CellRef> waiting;
  for (const CellId id : found.unserved) waiting.push_back(topology.cell(id));
  waiting = backend.comm.all_gather(std::move(waiting));
  std::ranges::sort(waiting);
  if (!waiting.empty())
    average_inward(Topology(topology.grid()), std::move(before), std::move(waiting), filled);
  return filled;
}

}  // namespace

Assembler::Assembler(const mesh::Comm& comm, mesh::Grid grid, Options options)
    : comm_(comm),
      grid_(std::move(grid)),
      options_(std::move(options)),
      rest_(grid_.blocks.size()),
      motions_(grid_.blocks.size()),
      moved_(grid_.blocks.size()) {
  if (grid_.coupling == mesh::Coupling::conservative && grid_.level_count() > 1) {
    throw InputError(fmt::format("{}: a grid with conservative patches cannot move.", grid_.source));
  }
  StageClock clock{history_};
  domain_ = std::make_unique<Domain>(share_blocks(comm_, grid_), grid_, options_.priorities);
  bodies_ = std::make_unique<Bodies>();
  bodies_->motions.resize(domain_->topology.clusters().size());
  overset_ = assemble_whole(*domain_, options_, bodies_.get(), clock);
}

Assembler::~Assembler() = default;

void Assembler::move(const std::string& name, const Rigid& motion) {
  require_rigid(motion, grid_.dim);
  const Topology& topology = domain_->topology;
  std::set<int> families;
  for (int b = 0; b < topology.block_count(); ++b) {
    for (const mesh::Boundary& boundary : grid_.blocks[b].boundaries) {
      if (is_wall(boundary.kind) && boundary.family == name) families.insert(topology.family_of(b));
    }
  }
  if (families.empty()) {
    for (const int b : blocks_named(topology, name, "a motion")) families.insert(topology.family_of(b));
  }
  for (int b = 0; b < topology.block_count(); ++b) {
    if (!families.contains(topology.family_of(b))) continue;
    if (rest_[b].empty()) rest_[b] = grid_.blocks[b].points;
    bodies_->motions[topology.family_of(b)] = motions_[b] = motion;
    place(b);
  }
}

void Assembler::deform(int block, std::span<const Point> points) {
  if (block < 0 || block >= std::ssize(grid_.blocks)) {
    throw InputError(fmt::format("{}: there is no block {} to deform.", grid_.source, block));
  }
  const mesh::Block& target = grid_.blocks[block];
  if (points.size() != target.points.size() ||
      !std::ranges::all_of(points, [](const Point& p) { return std::isfinite(dot(p, p)); })) {
    throw InputError(fmt::format("{}: zone \"{}\" needs {} finite points.", grid_.source, target.name,
                                 target.points.size()));
  }
  rest_[block].assign(points.begin(), points.end());
  bodies_->components.clear();
  place(block);
}

void Assembler::place(int block) {
  std::ranges::transform(rest_[block], grid_.blocks[block].points.begin(), motions_[block]);
  if (grid_.dim == 2) {
    for (Point& point : grid_.blocks[block].points) point.z = 0;
  }
  moved_[block] = true;
}

const mesh::Overset& Assembler::update(Update kind) {
  uncovered_.clear();
  if (kind == Update::weights) update_weights();
  if (kind == Update::full) update_fully();
  return overset_;
}

void Assembler::update_weights() {
  const int count = 1 << grid_.dim;
  for (mesh::Receiver& receiver : overset_.receivers) {
    std::array<Point, 8> centres;
    for (int n = 0; n < count; ++n) centres[n] = centre_of(grid_, receiver.donors[n]);
    const Point target = centre_of(grid_, receiver.cell) + receiver.offset;
    receiver.fraction =
        mesh::Multilinear(centres, grid_.dim).invert(target, {0, 0, 0}, {1, 1, 1}, 1e-7).fraction;
    if (grid_.dim == 2) receiver.fraction.z = 0;
    receiver.weights = mesh::multilinear_weights(receiver.fraction);
    make_linear(grid_.dim, std::span(centres).first(count), target, std::span(receiver.weights).first(count));
  }
}

void Assembler::update_fully() {
  StageClock clock{history_ = {}};
  domain_->follow(moved_);
  moved_.assign(moved_.size(), false);
  mesh::Overset next = assemble_whole(*domain_, options_, bodies_.get(), clock);
  uncovered_ = list_uncovered(*domain_, std::move(overset_.status), next.status);
  overset_ = std::move(next);
}

void Assembler::fill(mesh::PerCell<double>& values) const {
  if (values.boxes != overset_.status.boxes) throw InputError("The field to fill is not one of this grid.");
  for (const Uncovered& entry : uncovered_) {
    if (entry.sources.empty()) {
      throw RunError(fmt::format("{}: zone \"{}\" is uncovered too far from any state. Take smaller steps.",
                                 grid_.source, grid_.blocks[entry.cell.block].name));
    }
    for (int c = 0; c < values.components; ++c) {
      double sum = 0;
      for (const auto& [source, weight] : entry.sources) sum += weight * values.values(source)[c];
      values.values(entry.cell)[c] = sum;
    }
  }
}

}  // namespace inlay::assembly

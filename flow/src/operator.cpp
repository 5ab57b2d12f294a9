#include <inlay/flow/operator.hpp>

#include <numeric>

#include "boundary/boundary_data.hpp"
#include "physics/models.hpp"

namespace inlay::flow {
namespace {

template <int Dim>
std::vector<std::unique_ptr<TermBuilder>> model_builders(const ModelContext& context) {
  const Model model = context.settings.model;
  std::vector<std::unique_ptr<TermBuilder>> builders;
  builders.push_back(model == Model::euler ? inviscid_terms<Dim, false>(context)
                                           : inviscid_terms<Dim, true>(context));
  if (model == Model::laminar) builders.push_back(viscous_terms<Dim, false>(context));
  if (model == Model::spalart_allmaras) {
    builders.push_back(context.settings.qcr ? viscous_terms<Dim, true, true>(context)
                                            : viscous_terms<Dim, true>(context));
  }
  return builders;
}

std::vector<std::unique_ptr<TermBuilder>> builders_of(const ModelContext& context) {
  return context.slots.composite().dim() == 2 ? model_builders<2>(context) : model_builders<3>(context);
}

void finish_terms(const ModelContext& context, std::span<const std::unique_ptr<TermBuilder>> builders,
                  Terms& terms) {
  for (const auto& builder : builders) builder->finish(terms);
  const bool flat = context.slots.composite().dim() == 2;
  if (context.settings.rotation) flat ? add_frame_term<2>(context, terms) : add_frame_term<3>(context, terms);
  if (context.settings.model != Model::spalart_allmaras) return;
  flat ? add_turbulence_term<2>(context, terms) : add_turbulence_term<3>(context, terms);
}

/// Across a periodic connection, the flux enters a slot from which it is turned into its cell's axes.
void turn_target(mesh::Slots& slots, mesh::InnerFace& face) {
  if (face.target >= 0) face.target = slots.turned(face.target, face.turns);
}

std::vector<mesh::CellRef> chosen(const std::vector<mesh::CellRef>& cells, std::span<const int> numbers) {
  std::vector<mesh::CellRef> some;
  for (const int number : numbers) some.push_back(cells[number]);
  return some;
}

void add_multiple(const Output& other, double factor, Output& sum) {
  if (factor == 0) return;
  for (const auto& [slot, weight, friction] : other.parts)
    sum.parts.push_back({slot, factor * weight, friction});
  sum.offset += factor * other.offset;
}

}  // namespace

Operator::Operator(const mesh::Composite& composite, const Settings& settings,
                   std::vector<mesh::CellRef> cells, std::shared_ptr<CellDistances> distances,
                   bool keeps_faces)
    : settings_(settings),
      dim_(composite.dim()),
      width_(equation_count(settings.model, dim_)),
      cells_(std::move(cells)),
      slots_(composite, cells_),
      distances_(std::move(distances)),
      is_part_(true),
      keeps_faces_(keeps_faces) {
  build();
}

Operator::Operator(const Operator& whole, std::span<const int> cells)
    : Operator(whole.slots_.composite(), whole.settings_, chosen(whole.cells_, cells), whole.distances_) {
  const auto copy = [&](const mesh::CellRef& cell, double* out) {
    std::copy_n(whole.state(whole.slots_.known(cell)), width_, out);
  };
  set_state(copy, whole.lift_);
}

Operator::Operator(const mesh::Composite& composite, const Settings& settings,
                   const mesh::Partition& partition)
    : settings_(settings),
      dim_(composite.dim()),
      width_(equation_count(settings.model, dim_)),
      cells_(partition.cells()),
      slots_(composite, cells_),
      distances_(std::make_shared<CellDistances>(composite.grid(), settings)) {
  partition.comm().together([&] { build(); });
  halo_ = partition.halo(slots_);
  if (halo_.neighbour_count() == 0) return;
  std::vector<std::unique_ptr<Term>> interior;
  for (const auto& term : terms_.inner) interior.push_back(term->split_off_interior(cell_count()));
  terms_.interior = interior.size();
  terms_.inner.insert(terms_.inner.begin(), std::move_iterator(interior.begin()),
                      std::move_iterator(interior.end()));
}

void Operator::build() {
  shared_ = {slots_.spare(), slots_.spare(), slots_.spare()};
  const ModelContext context{settings_, cells_, slots_, shared_, *distances_};
  const auto builders = builders_of(context);
  perimeters_.resize(cells_.size());
  const auto add_area = [&](int slot, double area) {
    if (slot >= 0 && slot < cell_count()) perimeters_[slot] += area;
  };
  mesh::for_each_face(
      cells_, slots_,
      [&](mesh::InnerFace face) {
        const double area = norm(face.area);
        add_area(face.slots[0], area);
        add_area(face.target, area);
        turn_target(slots_, face);
        if (keeps_faces_) {
          const mesh::Face entered = face.turn.face({face.face.axis, !face.face.high});
          faces_.push_back({slots_.spare(), {face.source, face.target}, {face.face, entered}, face.area});
          face.source = faces_.back().slot;
          face.target = -1;
        }
        for (const auto& builder : builders) builder->add(face);
      },
      [&](const mesh::BoundaryFace& face) {
        borders_.push_back({face, slots_.spare()});
        for (const auto& builder : builders) builder->add(borders_.back());
        add_area(face.slots[0], norm(face.area));
      });
  finish_terms(context, builders, terms_);

  if (uses_vortex(settings_, dim_)) {
    const double circulation = free_speed(settings_) * settings_.reference_area / 2;
    vortex_per_lift_ = circulation * std::sqrt(1 - settings_.mach * settings_.mach) / (2 * std::numbers::pi);
  }
  q_.resize(std::size_t(slots_.count()) * width_);
  r_.resize(q_.size());
  set_alpha(built_alpha_ = settings_.alpha);
}

void Operator::set_alpha(double alpha) {
  settings_.alpha = alpha;
  const mesh::Composite& composite = slots_.composite();
  outputs_ = load_outputs(composite, settings_, chosen_walls(composite, settings_, borders_));
  if (vortex_per_lift_ != 0) whole_ = load_outputs(composite, settings_, borders_);
  for (int n = 0; n < objectives_.size(); ++n) {
    objectives_[n] = outputs_[n];
    add_multiple(outputs_[int(Objective::lift)], -settings_.slope_with_lift[n], objectives_[n]);
  }
  std::copy_n(free_stream(settings_, dim_).begin(), width_, slot_of(q_, shared_.free_stream));
  linearized_ = false;
}

bool Operator::suits_alpha() const {
  Settings built = settings_;
  built.alpha = built_alpha_;
  return !comm().any(std::ranges::any_of(borders_, [&](const Border& border) {
    return crossing_of(built, border.face.kind, border.face.area) !=
           crossing_of(settings_, border.face.kind, border.face.area);
  }));
}

void Operator::set_aids(const Aids& aids) {
  for (const auto& term : terms_.inner) term->set_aids(aids);
  linearized_ = false;
}

void Operator::set_state(std::span<const double> q) {
  std::ranges::copy(q, q_.begin());
  halo_.fill(q_.data(), width_);
  slots_.fill(q_.data(), width_);
  linearized_ = false;
}

void Operator::set_state(const std::function<void(const mesh::CellRef&, double*)>& state, double lift) {
  for (int slot = 0; slot < cell_count(); ++slot) state(cells_[slot], slot_of(q_, slot));
  for (const auto& [slot, cell] : slots_.foreign()) state(cell, slot_of(q_, slot));
  slots_.fill(q_.data(), width_);
  linearized_ = false;
  lift_ = lift;
}

std::span<const double> Operator::residual(Scheme scheme) {
  std::ranges::fill(r_, 0);
  for (const auto& term : terms_.inner) term->residual(q_.data(), r_.data(), scheme);
  if (vortex_per_lift_ != 0) {
    if (!is_part_) lift_ = value(whole_[int(Objective::lift)]);
    *slot_of(q_, shared_.circulation) = vortex_per_lift_ * lift_;
  }
  for (const auto& term : terms_.far) term->residual(q_.data(), r_.data(), scheme);
  for (const KeptFace& face : faces_) {
    for (int v = 0; v < width_; ++v) {
      slot_of(r_, face.cells[0])[v] += flux(face)[v];
      if (face.cells[1] >= 0) slot_of(r_, face.cells[1])[v] -= flux(face)[v];
    }
  }
  slots_.collect_turned(r_.data(), width_);
  return {r_.data(), size()};
}

State Operator::boundary_flux(int slot) const {
  State flux{};
  for (int v = 0; v < width_; ++v) flux[v] = -r_[std::size_t(slot) * width_ + v];
  return flux;
}

std::vector<double> Operator::output_by_cell(Objective objective) const {
  std::unordered_map<int, const mesh::BoundaryFace*> faces;
  for (const Border& border : borders_) faces[border.inviscid] = faces[border.viscous] = &border.face;
  std::vector<double> parts(cells_.size());
  for (const Output::Part& part : objectives_[int(objective)].parts) {
    const mesh::BoundaryFace& face = *faces.at(part.slot);
    const mesh::Point at_rest = part.friction ? mesh::Point{} : face.area;  // Of the free stream's pressure.
    parts[face.slots[0]] += dot(part.weight, velocity(&r_[std::size_t(part.slot) * width_], dim_) + at_rest);
  }
  return parts;
}

double Operator::local_sum(const Output& output, const std::vector<double>& rows, bool friction_only) const {
  double sum = 0;
  for (const Output::Part& part : output.parts) {
    if (part.friction || !friction_only)
      sum += dot(part.weight, velocity(&rows[std::size_t(part.slot) * width_], dim_));
  }
  return sum;
}

Forces Operator::forces(const Outputs& of) const {
  const Output& drag = of[int(Objective::drag)];
  return {value(of[int(Objective::lift)]),
          value(drag),
          value(of[int(Objective::moment)]),
          value(drag, true),
          value(of[side_force]),
          value(of[int(Objective::thrust)]),
          value(of[int(Objective::torque)])};
}

double Operator::value(const Output& wanted, bool friction_only) const {
  return comm().sum(local_sum(wanted, r_, friction_only) + (friction_only ? 0 : wanted.offset));
}

void Operator::linearize() {
  if (std::exchange(linearized_, true)) return;
  for (const auto* list : {&terms_.inner, &terms_.far}) {
    for (const auto& term : *list) term->linearize(q_.data());
  }
}

std::span<const double> Operator::tangent(std::span<const double> dq) {
  input_.resize(q_.size());
  std::fill(std::ranges::copy(dq, input_.begin()).out, input_.end(), 0);
  return finish_tangent(0);
}

std::span<const double> Operator::alpha_tangent() {
  input_.assign(q_.size(), 0);
  for (int a = 0; a < dim_; ++a) {
    slot_of(input_, shared_.free_stream)[1 + a] =
        free_speed(settings_) * std::cos(settings_.sideslip * degree) * lift_direction(settings_)[a];
  }
  return finish_tangent(-value(whole_[int(Objective::drag)]));
}

double Operator::lift_tangent() const {
  return comm().sum(local_sum(outputs_[int(Objective::lift)], output_));
}

double Operator::turning(Objective objective) const {
  const Forces now = forces();
  const double beta = settings_.sideslip * degree;
  if (objective == Objective::drag) return std::cos(beta) * now.cl;
  return objective == Objective::lift ? -std::cos(beta) * now.cd - std::sin(beta) * now.cy : 0;
}

std::span<const double> Operator::finish_tangent(double lift_change) {
  linearize();
  output_.assign(q_.size(), 0);
  const auto sweep = [&](std::span<const std::unique_ptr<Term>> terms) {
    for (const auto& term : terms) term->tangent(q_.data(), input_.data(), output_.data());
  };
  halo_.fill(input_.data(), width_, [&] { sweep(std::span(terms_.inner).first(terms_.interior)); });
  slots_.fill(input_.data(), width_);
  sweep(std::span(terms_.inner).subspan(terms_.interior));
  if (vortex_per_lift_ != 0 && !is_part_) {
    lift_change += comm().sum(local_sum(whole_[int(Objective::lift)], output_));
    *slot_of(input_, shared_.circulation) = vortex_per_lift_ * lift_change;
  }
  sweep(terms_.far);
  slots_.collect_turned(output_.data(), width_);
  return {output_.data(), size()};
}

void Operator::seed(const Output& output, double weight) {
  for (const Output::Part& part : output.parts) {
    for (int a = 0; a < dim_; ++a) slot_of(input_, part.slot)[1 + a] += weight * part.weight[a];
  }
}

std::span<const double> Operator::adjoint(std::span<const double> psi) {
  input_.resize(q_.size());
  std::fill(std::ranges::copy(psi, input_.begin()).out, input_.end(), 0);
  return finish_adjoint();
}

std::span<const double> Operator::gradient(Objective objective) {
  input_.assign(q_.size(), 0);
  seed(objectives_[int(objective)], 1);
  return finish_adjoint();
}

std::span<const double> Operator::finish_adjoint() {
  linearize();
  slots_.fill_turned(input_.data(), width_);
  output_.assign(q_.size(), 0);
  const auto sweep = [&](std::span<const std::unique_ptr<Term>> terms) {
    for (const auto& term : terms) term->adjoint(q_.data(), input_.data(), output_.data());
  };
  sweep(terms_.far);
  if (vortex_per_lift_ != 0) {
    seed(whole_[int(Objective::lift)], vortex_per_lift_ * comm().sum(*slot_of(output_, shared_.circulation)));
  }
  sweep(std::span(terms_.inner).subspan(terms_.interior));
  slots_.collect(output_.data(), width_);
  halo_.collect(output_.data(), width_, [&] { sweep(std::span(terms_.inner).first(terms_.interior)); });
  return {output_.data(), size()};
}

mesh::Field Operator::pull_back(Objective objective, std::span<const double> psi,
                                const mesh::Field& whole_state, mesh::MetricsTranspose& nodes) {
  // The adjoint product leaves the weight of every flux in `input_`, and that of every ghost in `output_`.
  input_.assign(q_.size(), 0);
  std::ranges::transform(psi, input_.begin(), std::negate());
  seed(outputs_[int(objective)], 1);
  finish_adjoint();
  const double vortex_weight = vortex_per_lift_ * comm().sum(*slot_of(output_, shared_.circulation));

  const mesh::Composite& composite = slots_.composite();
  Transpose transpose{q_.data(), input_.data(), nodes};
  if (settings_.model == Model::spalart_allmaras)
    transpose.by_distances = mesh::field_on<double>(nodes.boxes());
  const ModelContext context{settings_, cells_, slots_, shared_, *distances_, &transpose};
  const auto builders = builders_of(context);
  const auto add = [&](auto& face) {
    for (const auto& builder : builders) builder->add(face);
  };
  const auto add_inner = [&](mesh::InnerFace face) {
    turn_target(slots_, face);
    add(face);
  };
  mesh::for_each_face(cells_, slots_, add_inner, [](const mesh::BoundaryFace&) {});
  std::ranges::for_each(borders_, add);
  Terms none;
  finish_terms(context, builders, none);

  pull_back_load(composite, settings_, chosen_walls(composite, settings_, borders_), objective, 1, r_.data(),
                 width_, nodes);
  if (vortex_weight != 0)
    pull_back_load(composite, settings_, borders_, Objective::lift, vortex_weight, r_.data(), width_, nodes);
  for (const mesh::Slots::Fringe& fringe : slots_.fringes()) {
    const double* by_state = slot_of(output_, fringe.slot);
    nodes.add_fringe(fringe.cell, [&](const mesh::LevelCell& donor) {
      // A donor without weight has no slot.
      const auto stored = composite.hierarchy().find(donor);
      const double* q =
          stored && slots_.known(*stored) < 0 ? whole_state.values(*stored) : state(slots_.of(donor));
      return std::inner_product(by_state, by_state + width_, q, 0.0);
    });
  }
  return std::move(transpose.by_distances);
}

linalg::BlockMatrix Operator::compact_matrix(const Couplings& couplings) const {
  std::vector<std::pair<int, int>> entries;
  for (const auto* list : {&terms_.inner, &terms_.far}) {
    for (const auto& term : *list) {
      term->couplings([&](int target, int slot) {
        couplings.for_each(target, slot, [&](int row, int column, float, Couplings::Turns) {
          if (row != column) entries.emplace_back(row, column);
        });
      });
    }
  }
  return {width_, linalg::Pattern(cell_count(), entries)};
}

void Operator::compact_jacobian(const JacobianSink& sink, double damping) const {
  std::ranges::fill(sink.matrix.values, 0);
  for (const auto* list : {&terms_.inner, &terms_.far}) {
    for (const auto& term : *list) term->compact_jacobian(q_.data(), damping, sink);
  }
}

}  // namespace inlay::flow

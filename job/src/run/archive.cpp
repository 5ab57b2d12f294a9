#include "run/archive.hpp"

#include <utility>

namespace inlay::job {
namespace {

/// Appends values to a skeleton, or takes them off a file, so that one list of members serves both ways.
/// Plain structs are stored as they lie in memory, so a change to one needs a new format and a reader for the
/// old.
class Archive {
 public:
  Archive(Skeleton& out, std::int64_t start) : out_(&out), at_(start) {}
  Archive(std::istream& in, std::int64_t start, std::int64_t end, int format)
      : in_(&in), at_(start), end_(end), format_(format) {}

  Gaps run(RunRecord& record, adapt::Cycle& last) {
    (*this)(record.fingerprint, record.cycles, last);
    if (at_ == end_) return gaps_;  // A save that ends here had no damping.
    for (adapt::Summary& cycle : record.cycles) item(cycle.damping);
    (*this)(last.summary.damping, last.solution.loads.damping);
    if (format_ >= 2) item(record.wide_overlap);
    if (format_ >= 3) item(last.axis_indicator);
    if (format_ >= 4) item(last.solution.loads.alpha);
    return gaps_;
  }
  std::int64_t offset() const { return at_; }

 private:
  template <class... Values>
  void operator()(Values&... values) {
    (item(values), ...);
  }

  void require_left(std::uint64_t size) const {
    if (in_ != nullptr && size > std::uint64_t(end_ - at_)) throw InputError("it ends early");
  }

  /// Passes over `size` bytes, and returns their offset.
  std::int64_t gap(std::uint64_t size) {
    require_left(size);
    after_gap_ = true;
    return std::exchange(at_, at_ + std::int64_t(size));
  }

  void bytes(void* data, std::size_t size) {
    if (size == 0) return;
    require_left(size);
    if (in_ != nullptr) {
      if (after_gap_) in_->seekg(at_);
      if (!in_->read(static_cast<char*>(data), std::streamsize(size))) throw InputError("it ends early");
    } else {
      if (after_gap_) out_->parts.emplace_back(at_, "");
      out_->parts.back().second.append(static_cast<const char*>(data), size);
    }
    after_gap_ = false;
    at_ += std::int64_t(size);
  }

  template <class List>
  void list(List& values) {
    std::uint64_t count = values.size();
    item(count);
    require_left(count);
    values.resize(count);
    if constexpr (std::is_trivially_copyable_v<typename List::value_type>) {
      bytes(values.data(), count * sizeof(values[0]));
    } else {
      for (auto& value : values) item(value);
    }
  }

  template <class Plain>
    requires std::is_trivially_copyable_v<Plain>
  void item(Plain& value) {
    bytes(&value, sizeof value);
  }
  template <class Value>
  void item(std::vector<Value>& values) {
    list(values);
  }
  void item(std::string& text) { list(text); }
  void item(Fingerprint& map) {
    std::vector<std::string> flat;
    for (const auto& [key, value] : map) flat.insert(flat.end(), {key, value});
    item(flat);
    for (std::size_t n = 0; n + 1 < flat.size(); n += 2) map[flat[n]] = flat[n + 1];
  }
  void item(mesh::Boundary& x) { (*this)(x.face, x.cells, x.kind, x.name, x.family, x.file_type); }
  void item(mesh::Connection& x) { (*this)(x.face, x.cells, x.donor, x.transform, x.name); }
  void item(mesh::SpanSide& x) { (*this)(x.name, x.family, x.file_type); }
  void item(mesh::BlockForm& x) { (*this)(x.axis, x.reversed, x.span_sides[0], x.span_sides[1]); }
  void item(mesh::Block& x) {
    (*this)(x.name, x.cells);
    mesh::Box nodes = nodes_of(x.cells, dim_);
    item(nodes);
    std::uint64_t count = nodes.size();
    item(count);
    gaps_.nodes.push_back(gap(count * sizeof(mesh::Point)));
    (*this)(x.boundaries, x.connections, x.unknown);
    format_ >= 3 ? item(x.patch) : read_patch_without_lag(x.patch);
    item(x.form);
  }
  void read_patch_without_lag(std::optional<mesh::Patch>& x) {
    struct Stored {
      int root, level;
      mesh::Box box;
    };
    std::optional<Stored> stored;
    item(stored);
    if (stored) x = {stored->root, stored->level, stored->box};
  }
  void read_singularities_without_lag(std::vector<adapt::Singularity>& x) {
    struct Stored {
      int root, level;
      mesh::Index at;
      double change, ratio;
      bool measured;
    };
    std::vector<Stored> stored;
    item(stored);
    for (const Stored& one : stored)
      x.push_back({{one.root, one.level, one.at}, one.change, one.ratio, one.measured});
  }
  void item(mesh::GridForm& x) { (*this)(x.file_dim, x.span_axis, x.span); }
  void item(mesh::Grid& x) {
    item(x.dim);
    dim_ = x.dim;
    (*this)(x.blocks, x.coupling, x.form, x.source);
    cells_ = whole_window(x);
  }
  void item(mesh::Field& x) {
    mesh::Window boxes = x.empty() ? mesh::Window() : cells_;
    (*this)(x.components, boxes);
    std::uint64_t count = boxes.size();
    item(count);
    if (count != boxes.size() || (count > 0 && boxes != cells_)) throw InputError("it has another layout");
    if (in_ != nullptr) x = mesh::field_on<double>(mesh::Window(count), x.components);
    std::vector<std::int64_t>& starts = gaps_.fields.emplace_back();
    for (const mesh::Box& cells : boxes) {
      count = cells.size() * x.components;
      // Reading these counts would take a seek for each block.
      in_ != nullptr ? void(gap(sizeof(count))) : item(count);
      starts.push_back(gap(count * sizeof(double)));
    }
  }
  void item(flow::Forces& x) {
    (*this)(x.cl, x.cd, x.cm, x.cd_friction);
    if (format_ >= 2) item(x.cy);
    if (format_ >= 5) (*this)(x.ct, x.cq);
  }
  void item(flow::WallForces& x) { (*this)(x.name, x.forces); }
  void item(flow::Loads& x) {
    (*this)(x.forces, x.cd_oswatitsch, x.cd_momentum, x.mass_imbalance, x.residual_drop, x.wall);
    if (format_ >= 2) item(x.walls);
  }
  void item(flow::Adjoint& x) { (*this)(x.objective, x.psi, x.alpha_derivative, x.converged, x.iterations); }
  void item(flow::Solution& x) {
    (*this)(x.state, x.loads, x.adjoints, x.converged, x.newton_steps, x.linear_iterations, x.flow_seconds,
            x.adjoint_seconds);
  }
  void item(adapt::Estimate& x) {
    std::int32_t padding = 0;
    (*this)(x.objective, padding, x.corrected, x.error_bar);
    if (format_ < 2) return;
    format_ >= 3 ? item(x.singularities) : read_singularities_without_lag(x.singularities);
    (*this)(x.move, x.widening);
  }
  void item(adapt::Summary& x) {
    (*this)(x.cells, x.stored_cells, x.orphans, x.patches, x.levels, x.forces, x.cd_oswatitsch, x.cd_momentum,
            x.residual_drop, x.mass_imbalance, x.dcd_dalpha, x.dcl_dalpha, x.dcm_dalpha, x.estimates,
            x.newton_steps, x.linear_iterations, x.adjoint_iterations, x.converged, x.seconds);
    if (format_ >= 2) (*this)(x.shape_error, x.farfield_error, x.walls);
    if (format_ >= 4) (*this)(x.alpha, x.watched);
  }
  void item(adapt::Cycle& x) { (*this)(x.number, x.grid, x.solution, x.indicator, x.summary); }

  Skeleton* out_ = nullptr;
  std::istream* in_ = nullptr;
  std::int64_t at_, end_ = -1;
  bool after_gap_ = true;
  int format_ = saved_format, dim_ = 3;
  mesh::Window cells_;  // Of the grid, which comes before its fields.
  Gaps gaps_;
};

}  // namespace

Skeleton skeleton_of(const RunRecord& record, const adapt::Cycle& cycle, std::int64_t start) {
  Skeleton skeleton;
  Archive archive(skeleton, start);
  // Writing changes nothing.
  skeleton.gaps = archive.run(const_cast<RunRecord&>(record), const_cast<adapt::Cycle&>(cycle));
  skeleton.end = archive.offset();
  return skeleton;
}

Gaps read_skeleton(std::istream& file, std::int64_t start, std::int64_t end, int format, RunRecord& record,
                   adapt::Cycle& cycle) {
  Archive archive(file, start, end, format);
  Gaps gaps = archive.run(record, cycle);
  if (archive.offset() != end) throw InputError("it has another layout");
  return gaps;
}

}  // namespace inlay::job

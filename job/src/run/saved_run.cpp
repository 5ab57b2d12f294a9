#include "run/saved_run.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <cstring>

#include <inlay/io/text.hpp>
#include <inlay/job/version.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::job {
namespace {

std::string checksum(std::string_view bytes) {
  return fmt::format("{:08x}", crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

/// Appends values to bytes, or takes them back off, so that one list of members serves both ways. Plain
/// structs are stored as they lie in memory, so a change to one needs a new format and a reader for the old.
class Archive {
 public:
  explicit Archive(std::string& out) : out_(&out) {}
  Archive(std::string_view in, int format) : in_(in), format_(format) {}

  template <class... Values>
  void operator()(Values&... values) {
    (item(values), ...);
  }
  bool exhausted() const { return in_.empty(); }

 private:
  void bytes(void* data, std::size_t size) {
    if (size == 0) return;
    if (out_ != nullptr) {
      out_->append(static_cast<const char*>(data), size);
      return;
    }
    if (size > in_.size()) throw InputError("it ends early");
    std::memcpy(data, in_.data(), size);
    in_.remove_prefix(size);
  }

  template <class List>
  void list(List& values) {
    std::uint64_t count = values.size();
    item(count);
    if (out_ == nullptr && count > in_.size()) throw InputError("it ends early");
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
    (*this)(x.name, x.cells, x.nodes, x.points, x.boundaries, x.connections, x.unknown);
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
  void item(mesh::Grid& x) { (*this)(x.dim, x.blocks, x.coupling, x.form, x.source); }
  void item(mesh::Field& x) { (*this)(x.components, x.boxes, x.blocks); }
  void item(flow::Forces& x) {
    (*this)(x.cl, x.cd, x.cm, x.cd_friction);
    if (format_ >= 2) item(x.cy);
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
  }
  void item(adapt::Cycle& x) { (*this)(x.number, x.grid, x.solution, x.indicator, x.summary); }
  void item(SavedRun& x) {
    (*this)(x.fingerprint, x.cycles, x.last);
    if (out_ == nullptr && exhausted()) return;  // A save that ends here had no damping.
    for (adapt::Summary& cycle : x.cycles) item(cycle.damping);
    (*this)(x.last.summary.damping, x.last.solution.loads.damping);
    if (format_ >= 2) item(x.wide_overlap);
    if (format_ >= 3) item(x.last.axis_indicator);
  }

  std::string* out_ = nullptr;
  std::string_view in_;
  int format_ = saved_format;
};

constexpr std::string_view signature = "Inlay saved run, ";

/// The first line goes on with the version that wrote it, which no reader depends on.
std::string heading(int format) { return fmt::format("{}format {}, ", signature, format); }

std::string value_of(const Case& settings, const std::string& key) {
  return settings.words(key).empty() ? "not given" : settings.literal(key);
}

}  // namespace

Fingerprint fingerprint_of(const Case& settings, const Groups& groups) {
  Fingerprint fingerprint;
  const auto files = settings.files();
  for (const Key& key : all_keys()) {
    if (std::ranges::count(groups, key.group) == 0) continue;
    std::string& value = fingerprint[key.name];
    for (auto [file, end] = files.equal_range(key.name); file != end; ++file) {
      value += (value.empty() ? "the file with checksum " : " and ") + checksum(io::read_bytes(file->second));
    }
    if (value.empty()) value = value_of(settings, key.name);
  }
  return fingerprint;
}

std::string boundary_checksum(const mesh::Grid& grid) {
  std::string bytes;
  Archive archive(bytes);
  for (const mesh::Block& block : grid.blocks) {
    for (mesh::Boundary boundary : block.boundaries) archive(boundary.cells, boundary.kind);
    for (mesh::Connection connection : block.connections) archive(connection.cells, connection.transform);
  }
  return checksum(bytes);
}

std::string describe_change(const Fingerprint& before, const Fingerprint& now,
                            const std::vector<std::string>& ignored) {
  std::string changes;
  for (const auto& [key, value] : now) {
    // A key that is younger than the save had its default then.
    const std::string old = before.contains(key)       ? before.at(key)
                            : find_key(key) != nullptr ? value_of({}, key)
                                                       : "not given";
    if (old == value || std::ranges::count(ignored, key) > 0) continue;
    changes += fmt::format("{}{} was {} and is now {}", changes.empty() ? "" : "; ", key, old, value);
    if (key == "command") return fmt::format("it was made by \"inlay {}\"", old);
  }
  return changes;
}

void restore_file_facts(const mesh::Grid& from, mesh::Grid& saved) {
  saved.form.facts = from.form.facts;
  for (int b = 0; b < saved.blocks.size() && saved.place(b).root < from.blocks.size(); ++b) {
    const mesh::Block& root = from.blocks[saved.place(b).root];
    saved.blocks[b].form = root.form;
    for (mesh::Boundary& boundary : saved.blocks[b].boundaries) {
      for (const mesh::Boundary& given : root.boundaries) {
        if (given.face != boundary.face || given.kind != boundary.kind || given.name != boundary.name)
          continue;
        boundary.data = given.data;
        boundary.kept = given.kept;
      }
    }
  }
}

std::string encode(const SavedRun& run) {
  std::string bytes = fmt::format("{}version {}\n", heading(saved_format), version());
  Archive{bytes}(const_cast<SavedRun&>(run));  // Writing changes nothing.
  bytes += checksum(bytes);
  return bytes;
}

SavedRun decode(std::string_view bytes, const std::string& path) try {
  constexpr std::size_t checksum_size = 8;
  const std::string_view line = bytes.substr(0, bytes.find('\n'));
  if (!line.starts_with(signature) || bytes.size() <= line.size() + checksum_size)
    throw InputError("it is damaged");
  int format = saved_format;
  while (format > 0 && !line.starts_with(heading(format))) --format;
  if (format == 0) {
    throw InputError("it has " + io::excerpt(line.substr(signature.size())) + ", which needs a later Inlay");
  }
  const std::string_view body = bytes.substr(0, bytes.size() - checksum_size);
  if (!bytes.ends_with(checksum(body))) throw InputError("it is damaged");
  SavedRun run;
  Archive archive(body.substr(line.size() + 1), format);
  archive(run);
  if (!archive.exhausted()) throw InputError("it has another layout");
  return run;
} catch (const InputError& error) {
  throw InputError(
      fmt::format("{}: cannot resume from it: {}. Run without --resume to start again.", path, error.what()));
}

}  // namespace inlay::job

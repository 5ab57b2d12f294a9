#include "run/saved_run.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstring>

#include <inlay/io/shared_files.hpp>
#include <inlay/io/slabs.hpp>
#include <inlay/io/text.hpp>
#include <inlay/job/version.hpp>
#include <inlay/job/words.hpp>
#include <inlay/mesh/ranks/fetch.hpp>

#include "run/archive.hpp"
#include "run/checksum.hpp"

namespace inlay::job {
namespace {

constexpr std::int64_t checksum_size = 8;
constexpr std::string_view signature = "Inlay saved run, ";

/// The first line goes on with the version that wrote it, which no reader depends on.
std::string heading(int format) { return fmt::format("{}format {}, ", signature, format); }

int format_of(std::string_view line) {
  if (!line.starts_with(signature)) throw InputError("it is damaged");
  for (int format = saved_format; format > 0; --format) {
    if (line.starts_with(heading(format))) return format;
  }
  throw InputError("it has " + io::excerpt(line.substr(signature.size())) + ", which needs a later Inlay");
}

void restore_file_facts(const mesh::Grid& from, mesh::Grid& saved) {
  saved.form.facts = from.form.facts;
  for (int b = 0; b < saved.blocks.size() && saved.place(b).root < from.blocks.size(); ++b) {
    const mesh::Block& root = from.blocks[saved.place(b).root];
    saved.blocks[b].form = root.form;
    const mesh::Patch place = saved.place(b);
    for (mesh::Connection& link : saved.blocks[b].connections) {
      const mesh::Index inside = link.cells.lo + place.cells().lo, levels = place.levels(saved.dim);
      const mesh::Index cell = coarsened_by(inside, levels);
      if (root.cells.contains(coarsened_by(shifted(inside, link.face.axis, link.face.sign()), levels)))
        continue;
      for (const mesh::Connection& given : root.connections) {
        if (given.face == link.face && given.cells.contains(cell)) link.period = given.period;
      }
    }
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

void fill_gaps(const mesh::Territory& territory, const adapt::Cycle& cycle, const Gaps& gaps,
               const io::Put& put) {
  const auto fields = saved_fields(cycle);
  const io::Slabs slabs(territory, cycle.grid, io::Slabs::Order::block);
  slabs.in_rounds([&](std::span<const io::Slab> round, std::span<const mesh::BlockBox> sources) {
    for (auto slab = round.begin(); const mesh::Block& held : fetch_nodes(territory, cycle.grid, sources)) {
      std::vector<mesh::Point> points;
      for (const mesh::Index row : layer(slab->nodes.part, {0, false}))
        points.insert(points.end(), &held.point(row), &held.point(row) + held.nodes.extent(0));
      slab->nodes.store(put, gaps.nodes[slab->source.block], points);
      ++slab;
    }
    for (std::size_t f = 0; f < fields.size(); ++f) {
      if (fields[f]->empty()) continue;
      const auto values = fetch_values(territory, *fields[f], sources);
      for (std::size_t s = 0; s < round.size(); ++s)
        round[s].cells.store(put, gaps.fields[f][sources[s].block], values[s]);
    }
  });
}

}  // namespace

void save_run(const mesh::Territory& territory, const std::string& path, const RunRecord& record,
              const adapt::Cycle& last) {
  const mesh::Comm& comm = territory.comm();
  io::SharedFiles files(comm, io::Sync::wait);
  Skeleton skeleton;
  comm.on_root([&] {
    const std::string line = fmt::format("{}version {}\n", heading(saved_format), version());
    skeleton = skeleton_of(record, last, std::ssize(line));
    skeleton.parts.emplace_back(0, line);
    files.add(path, skeleton.end + checksum_size);
  });
  const std::int64_t end = comm.sum(skeleton.end);
  SharedChecksum sum(end);
  const auto put = [&](std::int64_t offset, std::span<const std::byte> bytes) {
    sum.add(offset, bytes);
    files.put(0, offset, bytes);
  };
  for (const auto& [offset, bytes] : skeleton.parts) put(offset, std::as_bytes(std::span(bytes)));
  files.share();
  Gaps& gaps = skeleton.gaps;
  comm.broadcast(gaps.nodes);
  gaps.fields.resize(saved_fields(last).size());
  for (auto& starts : gaps.fields) comm.broadcast(starts);
  fill_gaps(territory, last, gaps, put);
  const std::string text = sum.text(comm);
  if (comm.rank() == 0) files.put(0, end, std::as_bytes(std::span(text)));
  files.commit();
}

SavedRun::SavedRun(const mesh::Comm& comm, std::string path) : comm_(comm), path_(std::move(path)) {
  comm.broadcast(path_);
  std::int64_t start = 0, end = 0;
  int format = 0;
  reading([&] {
    file_.open(path_, std::ios::binary | std::ios::ate);
    if (!file_) throw InputError(std::strerror(errno));
    end = std::int64_t(file_.tellg()) - checksum_size;
    constexpr std::int64_t longest_line = 256;
    std::string line(std::clamp<std::int64_t>(end, 0, longest_line), ' ');
    read_bytes(0, std::as_writable_bytes(std::span(line)));
    if (line.find('\n') == std::string::npos) throw InputError("it is damaged");
    line.resize(line.find('\n'));
    format = format_of(line);
    start = std::ssize(line) + 1;
  });
  verify(end);
  reading([&] { gaps_ = read_skeleton(file_, start, end, format, record_, outline_); });
  if (format >= 4) return;
  // Before there were target lifts, every cycle had the case's incidence.
  const double alpha = parse_number(record_.fingerprint["alpha"]).value_or(0);
  for (adapt::Summary& cycle : record_.cycles) cycle.alpha = alpha;
  outline_.summary.alpha = outline_.solution.loads.alpha = alpha;
}

void SavedRun::reading(const std::function<void()>& read) const try {
  comm_.together(read);
} catch (const InputError& error) {
  throw InputError(fmt::format("{}: cannot resume from it: {}. Run without --resume to start again.", path_,
                               error.what()));
}

void SavedRun::verify(std::int64_t size) {
  constexpr std::int64_t chunk = 1 << 20;
  SharedChecksum sum(size);
  std::string stored(checksum_size, ' ');
  reading([&] {
    std::vector<std::byte> bytes;
    for (std::int64_t at = chunk * comm_.rank(); at < size; at += chunk * comm_.size()) {
      bytes.resize(std::min(chunk, size - at));
      read_bytes(at, bytes);
      sum.add(at, bytes);
    }
    read_bytes(size, std::as_writable_bytes(std::span(stored)));
  });
  const std::string found = sum.text(comm_);
  reading([&] {
    if (found != stored) throw InputError("it is damaged");
  });
}

void SavedRun::read_bytes(std::int64_t offset, std::span<std::byte> bytes) {
  if (!file_.seekg(offset).read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes)))
    throw InputError("it ends early");
}

/// Reads the items of `part` from the array over `whole` that begins at `start`.
void SavedRun::read_box(std::int64_t start, const mesh::Box& whole, const mesh::Box& part,
                        std::span<std::byte> bytes) {
  if (part.empty()) return;
  const std::int64_t item = std::ssize(bytes) / part.size();
  std::vector<std::byte> rows(item * whole.extent(0) * part.extent(1));  // One read for each plane.
  for (int k = part.lo[2]; k < part.hi[2]; ++k) {
    read_bytes(start + item * whole.offset({0, part.lo[1], k}), rows);
    for (int j = 0; j < part.extent(1); ++j) {
      std::memcpy(&bytes[item * part.offset({part.lo[0], part.lo[1] + j, k})],
                  &rows[item * whole.offset({part.lo[0], j, 0})], item * part.extent(0));
    }
  }
}

void SavedRun::read_nodes(int b, const mesh::Box& cells, mesh::Grid& grid) {
  mesh::Block& block = grid.blocks[b];
  block.nodes = cells.empty() ? mesh::Box() : nodes_of(cells, grid.dim);
  block.points = std::vector<mesh::Point>(block.nodes.size());
  read_box(gaps_.nodes[b], nodes_of(block.cells, grid.dim), block.nodes,
           std::as_writable_bytes(std::span(block.points)));
}

adapt::Cycle SavedRun::outline(const mesh::Grid& start) {
  adapt::Cycle cycle = outline_;
  restore_file_facts(start, cycle.grid);
  return cycle;
}

void SavedRun::load_roots(const mesh::Window& window, mesh::Grid& grid) {
  reading([&] {
    for (int b = 0, roots = grid.root_count(); b < roots; ++b) read_nodes(b, window[b], grid);
  });
}

void SavedRun::load(const mesh::Window& window, adapt::Cycle& cycle) {
  reading([&] {
    for (int b = cycle.grid.root_count(); b < window.size(); ++b) read_nodes(b, window[b], cycle.grid);
    const auto fields = saved_fields(cycle);
    for (std::size_t f = 0; f < fields.size(); ++f) {
      mesh::Field& field = *fields[f];
      if (field.empty()) continue;
      field = mesh::field_on<double>(window, field.components);
      for (int b = 0; b < window.size(); ++b) {
        read_box(gaps_.fields[f][b], cycle.grid.blocks[b].cells, window[b],
                 std::as_writable_bytes(std::span(field.blocks[b])));
      }
    }
  });
}

}  // namespace inlay::job

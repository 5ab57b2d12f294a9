#include "ranks/outline_broadcast.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

/// Appends values to bytes, or takes them back off. Its bindings name every member, so that a new one cannot
/// be forgotten.
class Parcel {
 public:
  Parcel(std::string& bytes, bool packing) : bytes_(bytes), packing_(packing) {}

  template <class... Values>
  void operator()(Values&... values) {
    (item(values), ...);
  }

 private:
  template <class Plain>
    requires std::is_trivially_copyable_v<Plain>
  void item(Plain& value) {
    char* start = reinterpret_cast<char*>(&value);
    if (packing_) {
      bytes_.append(start, sizeof value);
    } else {
      taken_ += bytes_.copy(start, sizeof value, taken_);
    }
  }
  template <class List>
    requires requires(List list) { list.resize(0); }
  void item(List& values) {
    std::size_t count = values.size();
    item(count);
    values.resize(count);
    for (auto& value : values) item(value);
  }
  template <class Value, std::size_t Count>
    requires(!std::is_trivially_copyable_v<Value>)
  void item(std::array<Value, Count>& values) {
    for (Value& value : values) item(value);
  }
  void item(std::map<std::string, double>& map) {
    std::vector<std::pair<std::string, double>> entries(map.begin(), map.end());
    item(entries);
    map.insert(entries.begin(), entries.end());
  }
  void item(std::pair<std::string, double>& x) { (*this)(x.first, x.second); }
  void item(FileNode& x) {
    auto& [name, label, type, shape, text, numbers, children] = x;
    (*this)(name, label, type, shape, text, numbers, children);
  }
  void item(Boundary& x) {
    auto& [face, cells, kind, name, family, file_type, data, kept] = x;
    (*this)(face, cells, kind, name, family, file_type, data, kept);
  }
  void item(Connection& x) {
    auto& [face, cells, donor, transform, name, kept, period] = x;
    (*this)(face, cells, donor, transform, name, kept, period);
  }
  void item(SpanSide& x) {
    auto& [name, family, file_type] = x;
    (*this)(name, family, file_type);
  }
  void item(BlockForm& x) {
    auto& [axis, reversed, span_sides, kept, units, joints] = x;
    (*this)(axis, reversed, span_sides, kept, units, joints);
  }
  void item(Block& x) {
    auto& [name, cells, nodes, points, boundaries, connections, unknown, patch, form, skin] = x;
    (*this)(name, cells, boundaries, connections, unknown, patch, form);
  }
  void item(FileFacts& x) {
    auto& [kept, reference, warnings, unsupported] = x;
    (*this)(kept, reference, warnings, unsupported);
  }
  void item(GridForm& x) {
    auto& [file_dim, span_axis, span, facts] = x;
    (*this)(file_dim, span_axis, span, facts);
  }
  void item(Grid& x) {
    auto& [dim, blocks, coupling, form, source, territory] = x;
    (*this)(dim, blocks, coupling, form, source);
  }

  std::string& bytes_;
  bool packing_;
  std::size_t taken_ = 0;
};

}  // namespace

void broadcast_outline(const Comm& comm, Grid& grid) {
  std::string bytes;
  if (comm.rank() == 0) Parcel(bytes, true)(grid);
  comm.broadcast(bytes);
  if (comm.rank() == 0) return;
  grid = {};
  Parcel(bytes, false)(grid);
}

}  // namespace inlay::io

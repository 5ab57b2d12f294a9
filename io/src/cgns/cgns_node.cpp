#include "cgns/cgns_node.hpp"

#include <cgns_io.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <span>
#include <utility>

#include <fmt/format.h>

#include <inlay/io/limits.hpp>
#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>

#include "cgns/hdf5_check.hpp"
#include "cgns/hdf5_node.hpp"

namespace inlay::io {
namespace {

struct OpenFile {
  int number = 0, type = CGIO_FILE_NONE;
  std::string path;
  std::int64_t bytes = 0;
  struct Reserved {
    double id;
    int item_bytes;
  };
  std::map<std::int64_t, Reserved> reserved;  // By their offsets, as if they followed one another.

  OpenFile() = default;
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() {
    if (number > 0) cgio_close_file(number);
  }
};

/// Room for any name, label or message, with a margin for what a damaged file may hold.
using Word = std::array<char, 512>;

std::string library_error() {
  Word message{};
  cgio_error_message(message.data());
  return std::string(trimmed(message.data(), " ."));
}

/// The library is told the type, since a damaged file's data may not be of the type that the node states. For
/// ADF, CGNS 3.4 has only an untyped call, which CGNS 4 lacks; the template lets the compiler look for it.
int read_data(auto file, [[maybe_unused]] int format, double id, const char* type, void* data) {
  if constexpr (requires { cgio_read_all_data(file, id, data); }) {
    if (format != CGIO_FILE_HDF5) return cgio_read_all_data(file, id, data);
  }
  return cgio_read_all_data_type(file, id, type, data);
}

}  // namespace

/// Keeps a node, and its file, open.
class CgnsHandle {
 public:
  CgnsHandle(std::shared_ptr<OpenFile> open_file, double node) : file(std::move(open_file)), id(node) {}
  ~CgnsHandle() {
    if (file->number > 0 && !is_root) cgio_release_id(file->number, id);
  }
  CgnsHandle(const CgnsHandle&) = delete;
  CgnsHandle& operator=(const CgnsHandle&) = delete;

  int read(const char* type, void* data) const { return read_data(file->number, file->type, id, type, data); }

  /// Null on failure.
  static std::shared_ptr<CgnsHandle> root(const std::string& path, int mode, int type) {
    const auto file = std::make_shared<OpenFile>();
    int number = 0;
    double id = 0;
    if (cgio_open_file(path.c_str(), mode, type, &number) != 0) return nullptr;
    file->number = number;
    if (cgio_get_root_id(number, &id) != 0 || cgio_get_file_type(number, &file->type) != 0) return nullptr;
    auto handle = std::make_shared<CgnsHandle>(file, id);
    handle->is_root = true;
    return handle;
  }

  std::shared_ptr<OpenFile> file;
  double id;
  bool is_root = false;
};

CgnsNode CgnsNode::open(const std::string& path) {
  check_hdf5_attributes(path);
  CgnsNode root;
  root.place_ = path + ": ";
  root.handle_ = CgnsHandle::root(path, CGIO_MODE_READ, CGIO_FILE_NONE);
  if (!root.handle_) {
    throw InputError(fmt::format(
        "{}: cannot be opened as CGNS ({}). It is cut off or damaged, still being written, or in an HDF5 "
        "format newer than this system's.",
        path, library_error()));
  }
  struct stat status{};
  stat(path.c_str(), &status);
  root.handle_->file->bytes = status.st_size;
  return root;
}

void CgnsNode::refuse(const std::string& cause) const {
  throw InputError(fmt::format("{}: {}.", trimmed(place_, ": "), cause));
}

void CgnsNode::check(int status) const {
  if (status == 0) return;
  if (!broken_link_.empty()) refuse(fmt::format("links to {}, which cannot be opened", broken_link_));
  refuse(fmt::format("cannot be read ({}); the file is cut off or damaged", library_error()));
}

const std::vector<CgnsNode>& CgnsNode::children() const {
  if (children_) return *children_;
  const int file = handle_->file->number;
  int count = 0;
  check(cgio_number_children(file, handle_->id, &count));
  if (count < 0 || count > 2 * max_blocks)
    refuse(fmt::format("claims {} children; the file is damaged", count));
  std::vector<double> ids(count + 1);
  if (count > 0) check(cgio_children_ids(file, handle_->id, 1, count, &count, ids.data()));
  std::vector<CgnsNode> nodes(count);
  for (int n = 0; n < count; ++n) nodes[n].handle_ = std::make_shared<CgnsHandle>(handle_->file, ids[n]);
  for (CgnsNode& node : nodes) {
    Word name{}, label{};
    int link_length = 0;
    check(cgio_get_name(file, node.handle_->id, name.data()));
    node.name_ = name.data();
    node.place_ = place_ + '/' + node.name_;
    node.check(cgio_is_link(file, node.handle_->id, &link_length));
    node.linked_ = linked_ || link_length > 0;
    const int status = cgio_get_label(file, node.handle_->id, label.data());
    if (status == 0) {
      node.label_ = label.data();
    } else if (link_length > 0 && link_length <= CGIO_MAX_LINK_LENGTH) {
      std::vector<char> other_file(2 * CGIO_MAX_LINK_LENGTH), target(2 * CGIO_MAX_LINK_LENGTH);
      node.check(cgio_get_link(file, node.handle_->id, other_file.data(), target.data()));
      node.broken_link_ = fmt::format("\"{}\" in the file \"{}\"", target.data(), other_file.data());
    } else {
      node.check(status);
    }
  }
  children_ = std::make_shared<std::vector<CgnsNode>>(std::move(nodes));
  return *children_;
}

std::vector<CgnsNode> CgnsNode::labelled(std::string_view label) const {
  std::vector<CgnsNode> nodes;
  std::ranges::copy_if(children(), std::back_inserter(nodes),
                       [&](const auto& n) { return n.label_ == label; });
  return nodes;
}

std::optional<CgnsNode> CgnsNode::child(std::string_view name) const {
  const auto found = std::ranges::find(children(), name, &CgnsNode::name_);
  if (found == children().end()) return std::nullopt;
  if (!found->broken_link_.empty()) found->check(1);
  return *found;
}

std::string CgnsNode::text_of(std::string_view label, std::string_view otherwise) const {
  const auto nodes = labelled(label);
  return nodes.empty() ? std::string(otherwise) : nodes[0].text();
}

std::vector<int> CgnsNode::shape() const {
  Word type{};
  check(cgio_get_data_type(handle_->file->number, handle_->id, type.data()));
  if (std::string_view(type.data()) == "MT") return {};
  std::array<cgsize_t, 64> extents{};
  int rank = 0;
  check(cgio_get_dimensions(handle_->file->number, handle_->id, &rank, extents.data()));
  if (rank < 0 || rank > CGIO_MAX_DIMENSIONS) refuse("has an impossible shape; the file is damaged");
  std::vector<int> shape;
  for (const cgsize_t extent : std::span(extents).first(rank)) {
    if (!std::in_range<int>(extent)) refuse(fmt::format("has an extent of {}, which is too large", extent));
    shape.push_back(int(extent));
  }
  return shape;
}

double CgnsNode::promised_size(int item_bytes) const {
  const std::vector<int> extents = shape();
  double count = extents.empty() ? 0 : 1;
  for (const int extent : extents) count *= extent < 0 ? 1e18 : extent;
  // HDF5 may compress its data, by at most about this much.
  const double packing = handle_->file->type == CGIO_FILE_HDF5 ? 1000 : 1;
  if (!linked_ && count * item_bytes > packing * double(handle_->file->bytes)) {
    refuse(fmt::format("promises {:.0f} values, more than the file holds", count));
  }
  return count;
}

std::int64_t CgnsNode::checked_size(int item_bytes) const {
  const double count = promised_size(item_bytes);
  require_memory(16 * count, place_);
  return std::int64_t(count);
}

std::vector<double> CgnsNode::reals() const {
  const int file = handle_->file->number;
  Word word{};
  check(cgio_get_data_type(file, handle_->id, word.data()));
  const std::string_view type = word.data();
  const auto read = [&]<class T>(T) {
    std::vector<T> values(checked_size(sizeof(T)));
    if (!values.empty()) check(handle_->read(type.data(), values.data()));
    return std::vector<double>(values.begin(), values.end());
  };
  if (type == "R8") return read(double{});
  if (type == "R4") return read(float{});
  if (type == "I4" || type == "U4") return read(std::int32_t{});
  if (type == "I8" || type == "U8") return read(std::int64_t{});
  refuse(fmt::format("holds data of type {} where numbers belong", excerpt(type)));
}

bool CgnsNode::has_parts() const {
  Word type{};
  check(cgio_get_data_type(handle_->file->number, handle_->id, type.data()));
  const bool real = type.data() == std::string_view("R4") || type.data() == std::string_view("R8");
  return handle_->file->type == CGIO_FILE_HDF5 && real && shape().size() == 3 &&
         promised_size(type[1] - '0') > 0;
}

std::vector<double> CgnsNode::reals(const mesh::Box& part) const {
  using Numbers = std::array<cgsize_t, 3>;
  const Numbers first{part.lo[0] + 1, part.lo[1] + 1, part.lo[2] + 1},
      last{part.hi[0], part.hi[1], part.hi[2]};
  const Numbers ones{1, 1, 1}, counts{part.extent(0), part.extent(1), part.extent(2)};
  std::vector<double> values(part.size());
  check(cgio_read_data_type(handle_->file->number, handle_->id, first.data(), last.data(), ones.data(), "R8",
                            3, counts.data(), ones.data(), counts.data(), ones.data(), values.data()));
  return values;
}

std::vector<int> CgnsNode::integers(int count) const {
  std::vector<int> values;
  for (const double value : reals()) {
    if (!(std::abs(value) < 2e9) || value != std::floor(value))
      refuse(fmt::format("holds the index {}", value));
    values.push_back(int(value));
  }
  if (count >= 0 && values.size() != count)
    refuse(fmt::format("holds {} numbers, not {}", values.size(), count));
  return values;
}

std::string CgnsNode::characters() const {
  std::string text(checked_size(1), '\0');
  if (text.empty()) return text;
  Word type{};
  check(cgio_get_data_type(handle_->file->number, handle_->id, type.data()));
  if (std::string_view(type.data()) != "C1") refuse("holds numbers where text belongs");
  check(handle_->read("C1", text.data()));
  return text;
}

std::string CgnsNode::text() const { return std::string(trimmed(characters().c_str())); }

mesh::FileNode CgnsNode::copy(int depth) const {
  Word word{};
  check(cgio_get_data_type(handle_->file->number, handle_->id, word.data()));
  const std::string type = word.data();
  mesh::FileNode node{name_, label_};
  if (type == "C1") {
    node = {name_, label_, type, shape(), characters()};
  } else if (type == "R4" || type == "R8" || type == "I4" || type == "I8") {
    node = {name_, label_, type[0] == 'I' ? "I4" : type, shape(), {}, reals()};
  }
  if (node.text.empty() && node.numbers.empty()) node = {name_, label_};
  for (const CgnsNode& child : children()) {
    if (depth > 0 && child.broken_link_.empty()) node.children.push_back(child.copy(depth - 1));
  }
  return node;
}

NewCgnsNode NewCgnsNode::create(const std::string& path, bool adf, const std::string& shown) {
  NewCgnsNode root;
  if (adf) {
    root.handle_ = CgnsHandle::root(path, CGIO_MODE_WRITE, CGIO_FILE_ADF);
    if (!root.handle_) throw RunError(fmt::format("{}: cannot be written: {}.", shown, library_error()));
    root.handle_->file->path = shown;
  } else {
    root.hdf5_ = std::make_shared<Hdf5Node>(path, shown);
  }
  const float version = 3.4F;
  root.add_data("CGNSLibraryVersion", "CGNSLibraryVersion_t", "R4", {1}, &version);
  return root;
}

void NewCgnsNode::close() {
  if (hdf5_) return hdf5_->close_file();
  OpenFile& file = *handle_->file;
  if (cgio_flush_to_disk(file.number) != 0 || cgio_close_file(std::exchange(file.number, 0)) != 0) {
    throw RunError(fmt::format("{}: cannot be written: {}. Is the disk full?", file.path, library_error()));
  }
}

NewCgnsNode NewCgnsNode::add_data(const std::string& name, const char* label, const char* type,
                                  const std::vector<int>& shape, const void* data) const {
  NewCgnsNode node;
  if (hdf5_) {
    node.hdf5_ = std::make_shared<Hdf5Node>(*hdf5_, name, label, type, shape, data);
    return node;
  }
  const std::vector<cgsize_t> extents(shape.begin(), shape.end());
  double id = 0;
  // The library copies a fixed number of bytes from each word, however short it is.
  const auto padded = [](std::string word) { return word.append(CGIO_MAX_NAME_LENGTH, '\0'); };
  if (cgio_new_node(handle_->file->number, handle_->id, padded(name).c_str(), padded(label).c_str(),
                    padded(type).c_str(), int(extents.size()), extents.data(), data, &id) != 0) {
    throw RunError(fmt::format("{}: cannot write \"{}\": {}.", handle_->file->path, name, library_error()));
  }
  node.handle_ = std::make_shared<CgnsHandle>(handle_->file, id);
  return node;
}

NewCgnsNode NewCgnsNode::reserve(const std::string& name, const char* label, const char* type,
                                 const std::vector<int>& shape, std::int64_t& offset) const {
  NewCgnsNode node = add_data(name, label, type, shape, nullptr);
  offset = hdf5_ ? node.hdf5_->offset() : handle_->file->bytes;
  if (hdf5_) return node;
  const int item_bytes = type[1] - '0';
  handle_->file->reserved[offset] = {node.handle_->id, item_bytes};
  handle_->file->bytes +=
      std::reduce(shape.begin(), shape.end(), std::int64_t(item_bytes), std::multiplies<std::int64_t>());
  return node;
}

void NewCgnsNode::put(std::int64_t offset, std::span<const std::byte> bytes) const {
  const OpenFile& file = *handle_->file;
  const auto& [start, array] = *std::prev(file.reserved.upper_bound(offset));
  const auto first = cgsize_t((offset - start) / array.item_bytes),
             count = cgsize_t(bytes.size() / array.item_bytes);
  if (cgio_write_block_data(file.number, array.id, first + 1, first + count,
                            const_cast<std::byte*>(bytes.data())) != 0)
    throw RunError(fmt::format("{}: cannot be written: {}.", file.path, library_error()));
}

NewCgnsNode NewCgnsNode::add(const std::string& name, const char* label) const {
  return add_data(name, label, "MT", {}, nullptr);
}

NewCgnsNode NewCgnsNode::add(const std::string& name, const char* label, std::string_view text) const {
  return add_data(name, label, "C1", {int(text.size())}, text.data());
}

NewCgnsNode NewCgnsNode::add(const std::string& name, const char* label, const std::vector<int>& values,
                             std::vector<int> shape) const {
  if (shape.empty()) shape = {int(values.size())};
  return add_data(name, label, "I4", shape, values.data());
}

NewCgnsNode NewCgnsNode::add(const std::string& name, const char* label, const std::vector<double>& values,
                             std::vector<int> shape) const {
  if (shape.empty()) shape = {int(values.size())};
  return add_data(name, label, "R8", shape, values.data());
}

void NewCgnsNode::add(const mesh::FileNodes& nodes) const {
  NodeNames names;
  for (const mesh::FileNode& node : nodes) {
    std::vector<float> singles;
    std::vector<int> whole;
    for (const double number : node.numbers) {
      if (node.type == "R4") singles.push_back(float(number));
      if (node.type == "I4") whole.push_back(int(std::clamp(number, -2e9, 2e9)));
    }
    const void* data = node.numbers.data();
    if (node.type == "C1") data = node.text.data();
    if (node.type == "R4") data = singles.data();
    if (node.type == "I4") data = whole.data();
    add_data(names.take(node.name), node.label.c_str(), node.type.c_str(), node.shape, data)
        .add(node.children);
  }
}

std::string NodeNames::valid(std::string_view name) {
  std::string text(trimmed(trimmed(name).substr(0, CGIO_MAX_NAME_LENGTH)));
  for (char& c : text) c = c < ' ' || c > '~' || c == '/' ? '_' : c;
  return text.empty() || text == "." || text == ".." ? "_" : text;
}

std::string NodeNames::take(std::string_view name) {
  const std::string stem = valid(name);
  std::string text = stem;
  for (int n = 2; !taken_.insert(text).second; ++n) {
    const std::string suffix = fmt::format(".{}", n);
    text = stem.substr(0, CGIO_MAX_NAME_LENGTH - suffix.size()) + suffix;
  }
  return text;
}

}  // namespace inlay::io

#include "cgns/hdf5_node.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <array>
#include <bit>
#include <utility>
#include <vector>

#include <inlay/mesh/error.hpp>

namespace inlay::io {
namespace {

constexpr std::size_t word_bytes = 33, type_bytes = 3;

/// Holds any HDF5 identifier.
class Id {
 public:
  Id(hid_t id) : id_(id) {}
  ~Id() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  Id(const Id&) = delete;
  Id& operator=(const Id&) = delete;
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

/// Keeps HDF5 from printing its errors.
class Silence {
 public:
  Silence() {
    H5Eget_auto2(H5E_DEFAULT, &handler_, &data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  ~Silence() { H5Eset_auto2(H5E_DEFAULT, handler_, data_); }
  Silence(const Silence&) = delete;
  Silence& operator=(const Silence&) = delete;

 private:
  H5E_auto2_t handler_ = nullptr;
  void* data_ = nullptr;
};

hid_t text_type(std::size_t bytes) {
  const hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, bytes);
  return type;
}

hid_t item_type(std::string_view type) {
  if (type == "C1") return H5T_NATIVE_INT8;
  if (type == "I4") return H5T_NATIVE_INT32;
  return type == "R4" ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
}

/// Without times, so that equal contents give equal files.
hid_t creation_list(hid_t kind) {
  const hid_t list = H5Pcreate(kind);
  H5Pset_obj_track_times(list, false);
  return list;
}

/// CGNS keeps a node's children in the order in which they were made.
hid_t group_list(hid_t kind) {
  const hid_t list = creation_list(kind);
  H5Pset_link_creation_order(list, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
  // An index of the children takes kilobytes, which only the base of many zones repays.
  constexpr unsigned most_listed = 64;
  H5Pset_link_phase_change(list, most_listed, most_listed);
  // Room in the first header for the four attributes and a child, so that it need not grow.
  H5Pset_est_link_info(list, 2, 130);
  return list;
}

hid_t dataset_list(H5D_layout_t layout) {
  const hid_t list = creation_list(H5P_DATASET_CREATE);
  H5Pset_layout(list, layout);
  H5Pset_alloc_time(list, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(list, H5D_FILL_TIME_NEVER);
#if H5_VERS_MAJOR > 1 || H5_VERS_MINOR > 10 || H5_VERS_RELEASE >= 5
  H5Pset_dset_no_attrs_hint(list, true);
#endif
  return list;
}

hid_t access_list() {
  const hid_t list = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_libver_bounds(list, H5F_LIBVER_V18, H5F_LIBVER_V18);
  // Nodes are written once, and the cache takes many times the memory that it counts.
  H5AC_cache_config_t cache{.version = H5AC__CURR_CACHE_CONFIG_VERSION};
  H5Pget_mdc_config(list, &cache);
  cache.set_initial_size = true;
  cache.initial_size = cache.min_size = cache.max_size = 64 << 10;
  H5Pset_mdc_config(list, &cache);
  return list;
}

}  // namespace

struct Hdf5Node::File {
  Silence silence;
  std::string shown;
  hsize_t one = 1;
  Id word = text_type(word_bytes), type_word = text_type(type_bytes);
  Id scalar = H5Screate(H5S_SCALAR), single = H5Screate_simple(1, &one, nullptr);
  Id groups = group_list(H5P_GROUP_CREATE);
  Id in_header = dataset_list(H5D_COMPACT), apart = dataset_list(H5D_CONTIGUOUS);
  hid_t id = -1;

  explicit File(std::string shown_path) : shown(std::move(shown_path)) {}
  ~File() {
    if (id >= 0) H5Fclose(id);
  }
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  hid_t checked(hid_t result) const {
    if (result < 0) throw RunError(fmt::format("{}: cannot be written by HDF5. Is the disk full?", shown));
    return result;
  }

  void add_attribute(hid_t group, const char* key, hid_t type, hid_t space, const void* value) const {
    checked(
        H5Awrite(Id(checked(H5Acreate2(group, key, type, space, H5P_DEFAULT, H5P_DEFAULT))), type, value));
  }

  void describe(hid_t group, std::string_view name, std::string_view label, std::string_view type) const {
    for (const auto& [key, text] : {std::pair{"name", name}, {"label", label}, {"type", type}}) {
      std::array<char, word_bytes> padded{};
      text.copy(padded.data(), word_bytes - 1);
      add_attribute(group, key, key == std::string_view("type") ? type_word : word, scalar, padded.data());
    }
  }

  /// Returns the offset of the room that is left if there are no `data`.
  std::int64_t add_array(hid_t group, const char* name, hid_t type, std::span<const int> shape,
                         const void* data) const {
    constexpr hssize_t few_items = 64;
    const std::vector<hsize_t> extents(shape.rbegin(), shape.rend());
    const Id space = checked(H5Screate_simple(int(extents.size()), extents.data(), nullptr));
    const bool small = data != nullptr && H5Sget_simple_extent_npoints(space) <= few_items;
    const Id array =
        checked(H5Dcreate2(group, name, type, space, H5P_DEFAULT, small ? in_header : apart, H5P_DEFAULT));
    if (data == nullptr) return std::int64_t(H5Dget_offset(array));
    return checked(H5Dwrite(array, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
  }
};

Hdf5Node::Hdf5Node(const std::string& path, const std::string& shown) : file_(std::make_shared<File>(shown)) {
  file_->id = file_->checked(
      H5Fcreate(path.c_str(), H5F_ACC_EXCL, Id(group_list(H5P_FILE_CREATE)), Id(access_list())));
  const Id root = file_->checked(H5Gopen2(file_->id, "/", H5P_DEFAULT));
  file_->describe(root, "HDF5 MotherNode", "Root Node of HDF5 File", "MT");
  const std::string format = std::endian::native == std::endian::little ? "IEEE_LITTLE_32" : "IEEE_BIG_32";
  std::string version = fmt::format("HDF5 Version {}.{}.{}", H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE);
  version.resize(word_bytes - 1);
  for (const auto& [name, text] : {std::pair{" format", format}, {" hdf5version", version}})
    file_->add_array(root, name, item_type("C1"), std::array{int(text.size()) + 1}, text.c_str());
  H5Iinc_ref(group_ = root);
}

Hdf5Node::Hdf5Node(const Hdf5Node& parent, const std::string& name, const char* label, std::string_view type,
                   std::span<const int> shape, const void* data)
    : file_(parent.file_) {
  const Id group =
      file_->checked(H5Gcreate2(parent.group_, name.c_str(), H5P_DEFAULT, file_->groups, H5P_DEFAULT));
  file_->describe(group, name, label, type);
  const std::int32_t flags = 1;  // Indices are in Fortran's order.
  file_->add_attribute(group, "flags", H5T_NATIVE_INT32, file_->single, &flags);
  if (type != "MT") offset_ = file_->add_array(group, " data", item_type(type), shape, data);
  H5Iinc_ref(group_ = group);
}

Hdf5Node::~Hdf5Node() {
  if (group_ >= 0) H5Gclose(group_);
}

void Hdf5Node::close_file() {
  H5Gclose(std::exchange(group_, -1));
  file_->checked(H5Fclose(std::exchange(file_->id, -1)));
}

}  // namespace inlay::io

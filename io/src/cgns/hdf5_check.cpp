#include "cgns/hdf5_check.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::io {
namespace {

/// What is wrong with the attributes of the object `name`, if anything.
std::string fault_of(hid_t file, const char* name) {
  for (const auto& [key, bytes] : {std::pair{"name", 33}, {"label", 33}, {"type", 3}, {"flags", 4}}) {
    if (H5Aexists_by_name(file, name, key, H5P_DEFAULT) <= 0) continue;
    const hid_t attribute = H5Aopen_by_name(file, name, key, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t type = H5Aget_type(attribute);
    const bool fits = H5Aget_storage_size(attribute) <= bytes && H5Tis_variable_str(type) <= 0;
    H5Tclose(type);
    H5Aclose(attribute);
    if (!fits) {
      return fmt::format("the attribute \"{}\" of {} must have a fixed length of at most {} bytes", key,
                         excerpt(name), bytes);
    }
  }
  return {};
}

herr_t visit(hid_t file, const char* name, const H5L_info_t* link, void* found) {
  std::string& fault = *static_cast<std::string*>(found);
  if (link->type == H5L_TYPE_HARD && fault.empty()) fault = fault_of(file, name);
  return 0;
}

}  // namespace

void check_hdf5_attributes(const std::string& path) {
  std::string fault;
  H5E_BEGIN_TRY {
    if (const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT); file >= 0) {
      fault = fault_of(file, "/");
      H5Lvisit(file, H5_INDEX_NAME, H5_ITER_NATIVE, visit, &fault);
      H5Fclose(file);
    }
  }
  H5E_END_TRY;
  if (!fault.empty()) throw InputError(fmt::format("{}: is HDF5, but not valid CGNS: {}.", path, fault));
}

}  // namespace inlay::io

#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

namespace inlay::io {

/// A node of a CGNS file that is being written through HDF5 itself, by the standard's SIDS-to-HDF5 mapping.
/// The CGNS library does not tell where an array lies in the file. Throws RunError.
class Hdf5Node {
 public:
  /// Makes the file. Errors name `shown`.
  Hdf5Node(const std::string& path, const std::string& shown);
  /// `type` is CGNS's, such as "R8", and `shape` has the fastest extent first. Without `data`, room is left.
  Hdf5Node(const Hdf5Node& parent, const std::string& name, const char* label, std::string_view type,
           std::span<const int> shape, const void* data);
  ~Hdf5Node();
  Hdf5Node(const Hdf5Node&) = delete;
  Hdf5Node& operator=(const Hdf5Node&) = delete;

  /// Where in the file that room begins.
  std::int64_t offset() const { return offset_; }

  /// Of the root, when every other node is gone.
  void close_file();

 private:
  struct File;
  std::shared_ptr<File> file_;
  std::int64_t group_ = -1, offset_ = 0;
};

}  // namespace inlay::io

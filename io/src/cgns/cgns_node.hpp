#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <inlay/mesh/box.hpp>
#include <inlay/mesh/file_node.hpp>

// CGNS files as trees of nodes, over the library's cgio layer. The layer above it refuses a whole file for a
// fault in a part that we never read, and any file of a newer major version.
namespace inlay::io {

class CgnsHandle;
class Hdf5Node;

/// A node of a file that is being read. Links are followed. Throws InputError.
class CgnsNode {
 public:
  /// The root.
  static CgnsNode open(const std::string& path);

  const std::string& name() const { return name_; }
  const std::string& label() const { return label_; }
  /// The file and the node's path, for messages.
  const std::string& place() const { return place_; }
  /// Where the node's link leads, if that cannot be opened.
  const std::string& broken_link() const { return broken_link_; }

  const std::vector<CgnsNode>& children() const;
  std::vector<CgnsNode> labelled(std::string_view label) const;
  std::optional<CgnsNode> child(std::string_view name) const;
  /// The text of the first child with that label, or `otherwise`.
  std::string text_of(std::string_view label, std::string_view otherwise = "") const;

  /// The extents of the data, fastest first. Empty if there are none.
  std::vector<int> shape() const;
  std::vector<double> reals() const;
  /// Whether it is a 3D array of reals in HDF5, of which a `part`, counted from zero, is quick to read.
  bool has_parts() const;
  std::vector<double> reals(const mesh::Box& part) const;
  /// Exactly `count` whole numbers, or any number of them if `count` is negative.
  std::vector<int> integers(int count = -1) const;
  /// The characters as stored, and without the padding around them.
  std::string characters() const;
  std::string text() const;

  /// The node with its children, down to `depth`. Children with broken links are left out.
  mesh::FileNode copy(int depth = 5) const;

  [[noreturn]] void refuse(const std::string& cause) const;

 private:
  void check(int status) const;
  double promised_size(int item_bytes) const;
  std::int64_t checked_size(int item_bytes) const;

  std::shared_ptr<CgnsHandle> handle_;
  std::string name_, label_, place_, broken_link_;
  bool linked_ = false;
  mutable std::shared_ptr<std::vector<CgnsNode>> children_;
};

/// A node of a file that is being written. Throws RunError.
class NewCgnsNode {
 public:
  /// Makes the file, and returns its root. Errors name `shown`.
  static NewCgnsNode create(const std::string& path, bool adf, const std::string& shown);
  /// Closes the file. Every other node must be gone.
  void close();

  NewCgnsNode add(const std::string& name, const char* label) const;
  NewCgnsNode add(const std::string& name, const char* label, std::string_view text) const;
  /// Without a `shape`, the array has one dimension.
  NewCgnsNode add(const std::string& name, const char* label, const std::vector<int>& values,
                  std::vector<int> shape = {}) const;
  NewCgnsNode add(const std::string& name, const char* label, const std::vector<double>& values,
                  std::vector<int> shape = {}) const;
  void add(const mesh::FileNodes& nodes) const;

  /// Adds an array of the type "I4" or "R8", whose values come later, and sets `offset` to where they belong.
  /// In HDF5 that is their place in the file, to be written once it is closed. In ADF, they go to `put`.
  NewCgnsNode reserve(const std::string& name, const char* label, const char* type,
                      const std::vector<int>& shape, std::int64_t& offset) const;
  void put(std::int64_t offset, std::span<const std::byte> bytes) const;

 private:
  NewCgnsNode add_data(const std::string& name, const char* label, const char* type,
                       const std::vector<int>& shape, const void* data) const;

  std::shared_ptr<CgnsHandle> handle_;  // In ADF.
  std::shared_ptr<Hdf5Node> hdf5_;
};

/// Hands out the names of sibling nodes: valid, at most 32 characters long, and all different.
class NodeNames {
 public:
  static std::string valid(std::string_view name);
  std::string take(std::string_view name);

 private:
  std::set<std::string> taken_;
};

}  // namespace inlay::io

#pragma once

#include <deque>
#include <span>
#include <string>
#include <vector>

#include <inlay/io/atomic_file.hpp>
#include <inlay/mesh/comm.hpp>

namespace inlay::io {

/// Files that rank zero lays out, that all ranks fill, and that then replace the earlier ones atomically.
/// All ranks must see the folder. Errors are RunErrors.
class SharedFiles {
 public:
  SharedFiles(const mesh::Comm& comm, Sync sync) : comm_(comm), sync_(sync) {}
  ~SharedFiles() { close_file(); }
  SharedFiles(const SharedFiles&) = delete;
  SharedFiles& operator=(const SharedFiles&) = delete;

  /// On rank zero: starts the next file, and returns its temporary name. Files are numbered from zero.
  const std::string& add(const std::string& path, std::int64_t expected_bytes);

  /// Lets the other ranks write the files that were added. Collective.
  void share();

  /// Not collective, so an error waits for `commit`.
  void put(int file, std::int64_t offset, std::span<const std::byte> bytes);

  /// Collective. Throws on all ranks if any of them could not write.
  void commit();

 private:
  void open_file(int file);
  void close_file();
  void fail(const char* remark = "");

  mesh::Comm comm_;
  Sync sync_;
  std::vector<std::string> paths_;
  std::deque<Draft> drafts_;
  int file_ = -1, descriptor_ = -1;  // The one that is open.
  std::string error_;
};

}  // namespace inlay::io

#pragma once

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <span>
#include <string>
#include <vector>

namespace inlay::io {

/// A binary file's data in one byte order, without any of Fortran's record marks. Throws InputError.
class RecordStream {
 public:
  /// Follows the records whose marks are `mark_bytes` long, as far as they go. With zero, there are none.
  RecordStream(const std::string& path, int mark_bytes, bool swapped);

  std::int64_t size() const { return size_; }
  std::int64_t file_size() const { return file_size_; }
  /// Whether the records reach the end of the file.
  bool complete() const { return complete_; }
  const std::vector<std::int64_t>& record_ends() const { return record_ends_; }
  bool ends_record(std::int64_t offset) const { return std::ranges::binary_search(record_ends_, offset); }

  template <class T>
  std::vector<T> numbers(std::int64_t offset, std::int64_t count) {
    std::vector<T> values(count);
    read(offset, std::as_writable_bytes(std::span(values)), sizeof(T));
    return values;
  }

 private:
  /// Data that lie together in the file.
  struct Part {
    std::int64_t end, marks_before;  // In bytes.
  };

  void read(std::int64_t offset, std::span<std::byte> bytes, std::size_t item_bytes);
  void read_file(std::int64_t offset, std::span<std::byte> bytes);
  std::int64_t mark_at(std::int64_t offset, int mark_bytes);

  std::string path_;
  std::ifstream file_;
  bool swapped_, complete_ = true;
  std::int64_t file_size_, size_ = 0;
  std::vector<Part> parts_;
  std::vector<std::int64_t> record_ends_;
};

}  // namespace inlay::io

#include "plot3d/record_stream.hpp"

#include <inlay/mesh/error.hpp>

namespace inlay::io {

RecordStream::RecordStream(const std::string& path, int mark_bytes, bool swapped)
    : path_(path),
      file_(path, std::ios::binary | std::ios::ate),
      swapped_(swapped),
      file_size_(file_.tellg()) {
  if (mark_bytes == 0) {
    size_ = file_size_;
    parts_.push_back({size_, 0});
    return;
  }
  std::int64_t at = 0;
  for (std::int64_t room = 0; (room = file_size_ - at - 2L * mark_bytes) >= 0;) {
    // A negative mark means that the record goes on in the next part.
    const std::int64_t head = mark_at(at, mark_bytes);
    if (head == 0 || head > room || head < -room) break;
    const std::int64_t length = std::abs(head), tail = mark_at(at + mark_bytes + length, mark_bytes);
    if (tail != length && tail != -length) break;
    parts_.push_back({size_ + length, at + mark_bytes - size_});
    size_ += length;
    if (head > 0) record_ends_.push_back(size_);
    at += length + 2L * mark_bytes;
  }
  complete_ = at == file_size_;
}

void RecordStream::read_file(std::int64_t offset, std::span<std::byte> bytes) {
  if (!file_.seekg(offset).read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes)))
    throw InputError(path_ + ": cannot be read to its end.");
}

std::int64_t RecordStream::mark_at(std::int64_t offset, int mark_bytes) {
  const auto mark = [&](auto value) -> std::int64_t {
    const auto bytes = std::as_writable_bytes(std::span(&value, 1));
    read_file(offset, bytes);
    if (swapped_) std::ranges::reverse(bytes);
    return value;
  };
  return mark_bytes == 4 ? mark(std::int32_t{}) : mark(std::int64_t{});
}

void RecordStream::read(std::int64_t offset, std::span<std::byte> bytes, std::size_t item_bytes) {
  auto part = std::ranges::upper_bound(parts_, offset, {}, &Part::end);
  for (std::span rest = bytes; !rest.empty(); ++part) {
    const std::int64_t length = std::min<std::int64_t>(std::ssize(rest), part->end - offset);
    read_file(offset + part->marks_before, rest.first(length));
    rest = rest.subspan(length);
    offset += length;
  }
  for (std::size_t at = 0; swapped_ && at < bytes.size(); at += item_bytes)
    std::ranges::reverse(bytes.subspan(at, item_bytes));
}

}  // namespace inlay::io

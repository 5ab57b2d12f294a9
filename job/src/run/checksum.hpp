#pragma once

#include <cstdint>
#include <span>
#include <string>

#include <inlay/mesh/comm.hpp>

namespace inlay::job {

/// The CRC-32 of `bytes`, after those whose checksum is `before`.
std::uint32_t checksum(std::span<const std::byte> bytes, std::uint32_t before = 0);

/// Eight hexadecimal digits.
std::string checksum_text(std::uint32_t sum);

/// The checksum of `size` bytes that the ranks see part by part, in any order.
class SharedChecksum {
 public:
  explicit SharedChecksum(std::int64_t size) : size_(size) {}

  void add(std::int64_t offset, std::span<const std::byte> bytes);
  /// Once each byte has been added on one rank. Collective.
  std::string text(const mesh::Comm& comm) const;

 private:
  std::int64_t size_;
  std::uint32_t sum_ = 0;
};

}  // namespace inlay::job

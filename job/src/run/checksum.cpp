#include "run/checksum.hpp"

#include <fmt/format.h>
#include <zlib.h>

namespace inlay::job {

std::uint32_t checksum(std::span<const std::byte> bytes, std::uint32_t before) {
  return std::uint32_t(crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::string checksum_text(std::uint32_t sum) { return fmt::format("{:08x}", sum); }

// Joining is linear, so a part's term depends only on its own checksum and on how many bytes follow it.
void SharedChecksum::add(std::int64_t offset, std::span<const std::byte> bytes) {
  sum_ ^= std::uint32_t(crc32_combine(checksum(bytes), 0, size_ - offset - std::ssize(bytes)));
}

std::string SharedChecksum::text(const mesh::Comm& comm) const {
  std::uint32_t total = 0;
  for (const std::uint32_t part : comm.all_gather(std::vector{sum_})) total ^= part;
  return checksum_text(total);
}

}  // namespace inlay::job

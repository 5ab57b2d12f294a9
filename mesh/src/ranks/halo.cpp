#include <inlay/mesh/ranks/halo.hpp>

namespace inlay::mesh {

Halo::Halo(const Comm& comm, std::vector<Copy> copies) : comm_(comm), copies_(std::move(copies)) {
  std::vector<std::vector<int>> local(comm.size()), remote(comm.size());
  for (const Copy& copy : copies_) {
    local[copy.rank].push_back(copy.local);
    remote[copy.rank].push_back(copy.remote);
  }
  auto asked = comm.all_to_all(std::move(remote));
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (!local[rank].empty()) wanted_.push_back({rank, std::move(local[rank])});
    if (!asked[rank].empty()) offered_.push_back({rank, std::move(asked[rank])});
  }
}

const std::byte* Halo::swap_bytes(const std::byte* values, std::size_t entry_bytes,
                                  const std::vector<Side>& from, const std::vector<Side>& to,
                                  const Meanwhile& meanwhile) const {
  const auto lay_out = [&](const std::vector<Side>& sides, std::vector<std::byte>& buffer,
                           std::vector<Message>& messages) {
    std::size_t total = 0;
    for (const Side& side : sides) total += side.entries.size() * entry_bytes;
    if (buffer.size() < total) buffer.resize(total);
    messages.clear();
    std::byte* next = buffer.data();
    for (const Side& side : sides) {
      messages.push_back({side.rank, {next, side.entries.size() * entry_bytes}});
      next += side.entries.size() * entry_bytes;
    }
  };
  lay_out(from, outgoing_, sends_);
  lay_out(to, incoming_, receives_);
  std::byte* next = outgoing_.data();
  for (const Side& side : from) {
    for (const int entry : side.entries) next = std::copy_n(values + entry * entry_bytes, entry_bytes, next);
  }
  comm_.exchange(sends_, receives_, meanwhile);
  return incoming_.data();
}

}  // namespace inlay::mesh

#include "run/fingerprint.hpp"

#include <fmt/format.h>

#include <inlay/io/text.hpp>

#include "run/checksum.hpp"

namespace inlay::job {
namespace {

std::string value_of(const Case& settings, const std::string& key) {
  return settings.words(key).empty() ? "not given" : settings.literal(key);
}

std::string file_checksum(const std::string& path) {
  const std::string bytes = io::read_bytes(path);
  return checksum_text(checksum(std::as_bytes(std::span(bytes))));
}

}  // namespace

Fingerprint fingerprint_of(const Case& settings, const Groups& groups) {
  Fingerprint fingerprint;
  const auto files = settings.files();
  for (const Key& key : all_keys()) {
    if (std::ranges::count(groups, key.group) == 0) continue;
    std::string& value = fingerprint[key.name];
    for (auto [file, end] = files.equal_range(key.name); file != end; ++file) {
      value += (value.empty() ? "the file with checksum " : " and ") + file_checksum(file->second);
    }
    if (value.empty()) value = value_of(settings, key.name);
  }
  return fingerprint;
}

std::string boundary_checksum(const mesh::Grid& grid) {
  std::uint32_t sum = 0;
  const auto add = [&](const auto&... values) {
    ((sum = checksum(std::as_bytes(std::span(&values, 1)), sum)), ...);
  };
  for (const mesh::Block& block : grid.blocks) {
    for (const mesh::Boundary& boundary : block.boundaries) add(boundary.cells, boundary.kind);
    for (const mesh::Connection& connection : block.connections) add(connection.cells, connection.transform);
  }
  return checksum_text(sum);
}

std::string describe_change(const Fingerprint& before, const Fingerprint& now,
                            const std::vector<std::string>& ignored) {
  std::string changes;
  for (const auto& [key, value] : now) {
    // A key that is younger than the save had its default then.
    const std::string old = before.contains(key)       ? before.at(key)
                            : find_key(key) != nullptr ? value_of({}, key)
                                                       : "not given";
    if (old == value || std::ranges::count(ignored, key) > 0) continue;
    changes += fmt::format("{}{} was {} and is now {}", changes.empty() ? "" : "; ", key, old, value);
    if (key == "command") return fmt::format("it was made by \"inlay {}\"", old);
  }
  return changes;
}

}  // namespace inlay::job

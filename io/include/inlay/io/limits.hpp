#pragma once

#include <cstdint>
#include <string>

namespace inlay::io {

inline constexpr int max_blocks = 100'000;
inline constexpr int max_nodes_per_direction = 1'000'000;
inline constexpr std::int64_t max_nodes_per_block = 250'000'000;
inline constexpr int max_patch_level = 20;
inline constexpr int max_triangles = 200'000'000;
inline constexpr int max_airfoil_points = 1'000'000;

/// The least memory limit of the control group that the file `membership` names, and of those above it.
std::int64_t control_group_limit(const std::string& membership, const std::string& mount);

/// The bytes that this process may use: the least of the machine's, its control group's and its own limit.
std::int64_t memory_limit();

/// Throws InputError if `bytes` exceed `memory_limit`. The message starts with `what`.
void require_memory(double bytes, const std::string& what);

}  // namespace inlay::io

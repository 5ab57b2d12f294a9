#pragma once

#include "inference/skin.hpp"

// Periodic connections, as CGNS states them.
namespace inlay::io {

/// Whether the properties of a connection make it periodic.
bool is_periodic(const mesh::FileNodes& properties);

/// The period that the `kept` properties of a block's connection state, if they do. Files disagree on its
/// sense and on the unit of its angle, and round it to single precision, so the nodes settle those.
std::optional<mesh::Period> stated_period(const mesh::Grid& grid, const Skin& skin, int block,
                                          const mesh::Connection& connection);

/// The properties to write for a connection.
mesh::FileNodes properties_of(const mesh::Grid& grid, const mesh::Connection& connection);

/// Why a period does not commute with the grid's others, if it does not.
std::optional<std::string> period_fault(const mesh::Grid& grid, const mesh::Period& period);

}  // namespace inlay::io

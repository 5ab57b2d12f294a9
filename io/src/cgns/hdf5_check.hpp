#pragma once

#include <string>

namespace inlay::io {

/// Throws InputError if `path` is an HDF5 file in which a node's name, label or type is stored in more room
/// than CGNS allows. The CGNS library would read it past the end of a buffer.
void check_hdf5_attributes(const std::string& path);

}  // namespace inlay::io

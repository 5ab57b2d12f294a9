#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <inlay/io/contents.hpp>
#include <inlay/io/grid_file.hpp>

namespace inlay::io {

/// The version of what Inlay adds to a CGNS file. Files with a higher one are refused.
inline constexpr int cgns_format = 3;

struct CgnsOptions {
  bool adf = false;     ///< ADF in place of HDF5.
  bool adflow = false;  ///< ADflow's conventions: always 3D, its own types, and a family on every boundary.
};

/// Writes `grid` in the form of the file it came from, atomically. Throws RunError. Not collective.
void write_cgns(const std::string& path, const mesh::Grid& grid, const Contents& contents = {},
                const CgnsOptions& options = {});

/// A CGNS file with a solution, ours or another solver's. Throws InputError. Not collective.
class SolutionFile {
 public:
  explicit SolutionFile(const std::string& path, const ReadOptions& options = {});

  const mesh::Grid& grid() const;

  /// `Contents::text`, or nothing if another program wrote the file.
  const std::string& text() const;

  /// The components that every block has, apart from iblank, as named in the grid's frame: a 2D grid's
  /// vectors have X and Y alone.
  std::vector<std::string> components() const;
  bool has(const std::string& component) const;

  /// Those components at cell centres, in the grid's orientation and frame. Node values are averaged.
  mesh::Field field(const std::vector<std::string>& components) const;

  /// The same, for the grid that the file's was written from, whose blocks may be in another order.
  mesh::Field field(const std::vector<std::string>& components, const mesh::Grid& onto) const;

  /// The stored iblank, if there is one.
  std::optional<mesh::PerCell<mesh::Status>> status() const;
  std::optional<mesh::PerCell<mesh::Status>> status(const mesh::Grid& onto) const;

  /// A number in the base's ReferenceState, such as "Mach".
  std::optional<double> reference(const std::string& name) const;
  /// The base's GoverningEquations, such as "Euler" or "NSTurbulent". Empty if it states none.
  const std::string& equations() const;
  /// The scale of a component's DataConversion, which `field` has applied.
  double conversion(const std::string& component) const;
  /// The `cgns_format` that it was written in, or zero if another program wrote it.
  int format() const;

 private:
  struct Data;
  std::shared_ptr<const Data> data_;
};

}  // namespace inlay::io

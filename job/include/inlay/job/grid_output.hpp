#pragma once

#include <optional>
#include <string>
#include <vector>

#include <inlay/io/contents.hpp>

namespace inlay::job {

/// A grid file that the user asked for. Not collective.
class GridOutput {
 public:
  enum class Format { hdf5, adf, adflow, plot3d_text, plot3d_binary, vtk };

  /// Without the name of a `format`, the path's ending tells it. Throws InputError.
  GridOutput(const std::string& path, const std::optional<std::string>& format);

  bool is_plot3d() const { return format_ == Format::plot3d_text || format_ == Format::plot3d_binary; }
  bool is_cgns() const { return !is_plot3d() && format_ != Format::vtk; }

  /// Keeps the `inputs`, and without `overwrite` any other file, from being replaced. Makes the folder.
  void prepare(const std::vector<std::string>& inputs, bool overwrite) const;

  /// Returns a sentence that says what it wrote.
  std::string write(const mesh::Grid& grid, const io::Contents& contents = {}) const;

 private:
  std::string path_;
  Format format_;
};

}  // namespace inlay::job

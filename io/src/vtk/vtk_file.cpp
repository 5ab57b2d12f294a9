#include <inlay/io/vtk_file.hpp>

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include <fmt/format.h>

#include <inlay/io/distributed.hpp>
#include <inlay/io/shared_files.hpp>
#include <inlay/mesh/error.hpp>

#include "plot3d/plot3d_layout.hpp"
#include "vtk/vtk_pieces.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

/// The path of a ".vtm" file without its extension.
std::string piece_folder(const std::string& path) {
  const std::string stem = without_extension(path);
  return stem == path ? path + "_blocks" : stem;
}

/// Where the arrays of a block's piece begin.
struct Place {
  int file = 0;
  std::int64_t offset = 0;
};

/// Rank zero's part: the folder, the XML of each file in it, and the list of those.
class PieceFolder {
 public:
  explicit PieceFolder(const std::string& path) : path_(path), folder_(piece_folder(path)) {}

  /// Starts the files, and leaves room in them for the arrays.
  std::vector<Place> lay_out(const Grid& grid, const VtkPieces& pieces, SharedFiles& files) {
    if (mkdir(folder_.c_str(), 0777) != 0 && errno != EEXIST) {
      throw RunError(fmt::format("{}: cannot be made: {}.", folder_, std::strerror(errno)));
    }
    std::vector<Place> places;
    for (int b = 0; b < grid.blocks.size();) {
      const int first = b, level = grid.place(b).level, number = structured_ + unstructured_;
      const bool structured = pieces.is_structured(b);
      const char* type = structured ? "StructuredGrid" : "UnstructuredGrid";
      VtkArrays file;
      file.xml = fmt::format("<{}{}>\n", type,
                             structured ? fmt::format(" WholeExtent=\"{}\"", pieces.extent(b)) : "");
      do {
        places.push_back({number, std::int64_t(file.offset)});
        pieces.list(file, b++);
      } while (!structured && b < grid.blocks.size() && grid.place(b).level == level);
      const std::string head = vtk_head(type, fmt::format("{}</{}>\n", file.xml, type));
      for (Place& place : std::span(places).subspan(first)) place.offset += std::ssize(head);

      const std::string name = structured ? block_file(++structured_) : level_file(++unstructured_);
      files.add(folder_ + name, 0);
      files.put(number, 0, std::as_bytes(std::span(head)));
      files.put(number, std::int64_t(head.size() + file.offset), std::as_bytes(std::span(vtk_tail)));
      listing_ +=
          fmt::format("<DataSet index=\"{}\" name=\"{}\" file=\"{}\"/>\n", number,
                      xml_escaped(structured ? grid.blocks[first].name : fmt::format("level_{}", level)),
                      xml_escaped(folder_.substr(folder_.rfind('/') + 1) + name));
    }
    return places;
  }

  /// Writes the conditions and the ".vtm" file.
  void finish(const Grid& grid) const {
    std::vector<Zone> zones;
    for (int b = 0; b < grid.blocks.size(); ++b) zones.push_back(zone_outline(grid, b));
    write_atomically(folder_ + "/conditions.nmf", format_map(zones, grid.dim == 2 ? grid.form.file_dim : 3));
    write_atomically(path_, fmt::format("{}<vtkMultiBlockDataSet>\n{}</vtkMultiBlockDataSet>\n</VTKFile>\n",
                                        vtk_opening("vtkMultiBlockDataSet"), listing_));
    // An earlier grid under this name may have had more files.
    for (int n = structured_ + 1; unlink((folder_ + block_file(n)).c_str()) == 0;) ++n;
    for (int n = unstructured_ + 1; unlink((folder_ + level_file(n)).c_str()) == 0;) ++n;
  }

 private:
  static std::string block_file(int number) { return fmt::format("/block_{}.vts", number); }
  static std::string level_file(int number) { return fmt::format("/level_{}.vtu", number); }

  std::string path_, folder_, listing_;
  int structured_ = 0, unstructured_ = 0;  // How many files there are of each kind.
};

}  // namespace

void write_vtk(const Territory& territory, const std::string& path, const Grid& grid,
               const Contents& contents, VtkLayout layout) {
  const Comm& comm = territory.comm();
  const VtkPieces pieces(grid, contents, layout);
  PieceFolder folder(path);
  SharedFiles files(comm, Sync::skip);
  std::vector<Place> places;
  comm.on_root([&] { places = folder.lay_out(grid, pieces, files); });
  comm.broadcast(places);
  files.share();
  const Slabs slabs(territory, grid, Slabs::Order::file);
  for_each_slab(slabs, grid, pieces.arrays(), contents.overset, [&](const Slab& slab, const SlabData& data) {
    const Place& place = places[slab.source.block];
    const auto put = [&](std::int64_t offset, std::span<const std::byte> bytes) {
      files.put(place.file, offset, bytes);
    };
    pieces.store(put, place.offset, slab, data);
  });
  files.commit();
  comm.on_root([&] { folder.finish(grid); });
}

void write_vtk(const std::string& path, const Grid& grid, const Contents& contents, VtkLayout layout) {
  write_vtk(Territory(grid), path, grid, contents, layout);
}

}  // namespace inlay::io

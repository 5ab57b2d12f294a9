#include <inlay/io/cgns_file.hpp>
#include <inlay/io/distributed.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/io/plot3d_file.hpp>
#include <inlay/io/shared_files.hpp>
#include <inlay/io/text.hpp>
#include <inlay/mesh/metrics.hpp>

#include "cgns/cgns_node.hpp"
#include "samples.hpp"
#include "support/catch.hpp"
#include "support/windows.hpp"

using namespace inlay;
using namespace inlay::mesh;
using namespace inlay::test;

namespace {

/// A root of unit cubes whose planes are larger than a slab, and a patch. The file has other indices.
Grid patched_root(int dim) {
  Grid grid{.dim = dim};
  grid.blocks.emplace_back("root", Index(140, 130, 3), dim).form = {
      dim == 3 ? Index(0, 1, 2) : Index(1, 2, 0), {true}};
  const Box box{{20, 20, dim == 3 ? 2 : 0}, {100, 80, dim == 3 ? 6 : 1}};
  grid.blocks.emplace_back("patch", box.hi - box.lo, dim).patch = Patch{0, 1, box};
  for (Block& block : grid.blocks) {
    for (const Index node : block.nodes) {
      const Index at = block.patch ? node + box.lo : node;
      block.point(node) = (block.patch ? 0.5 : 1) * Point{double(at[0]), double(at[1]), double(at[2])};
    }
  }
  return grid;
}

/// The cells of a list in the file, in the block's indices.
std::vector<Index> listed_cells(const Grid& grid, int block, const io::CgnsNode& list) {
  const std::vector<int> numbers = list.integers();
  std::vector<Index> cells;
  for (std::size_t n = 0; n < numbers.size(); n += 3)
    cells.push_back(io::file_indices(grid, block)
                        .inverse()
                        .cell({numbers[n] - 1, numbers[n + 1] - 1, numbers[n + 2] - 1}));
  return cells;
}

void check_lists(const std::string& path, const Grid& grid, const Overset& overset) {
  const io::CgnsNode base = io::CgnsNode::open(path).child("Base").value();
  PerCell<Status> status(grid, 1, Status::compute), expected = overset.status;
  for (int b = 0; b < 2; ++b) {
    std::ranges::replace(expected.blocks[b], Status::orphan, Status::cut);
    const io::CgnsNode lists = base.child(grid.blocks[b].name)->child("ZoneGridConnectivity").value();
    for (const Index& hole : listed_cells(grid, b, *lists.child("holes")->child("PointList")))
      status[{b, hole}] = Status::cut;
    const io::CgnsNode from = lists.child("from root").value();
    const auto receivers = listed_cells(grid, b, *from.child("PointList"));
    const auto donors = listed_cells(grid, 0, *from.child("CellListDonor"));
    for (std::size_t n = 0; n < receivers.size(); ++n) {
      status[{b, receivers[n]}] = Status::interpolated;
      const Point centre = cell_centre(grid.blocks[b], grid.dim, receivers[n]);
      REQUIRE(donors[n] == Index(int(centre.x), int(centre.y), int(centre.z)));
    }
  }
  CHECK((status == expected));
}

}  // namespace

TEST_CASE("ranks that each hold a window write the files that one rank does", "[mpi]") {
  const Grid grid = patched_root(GENERATE(2, 3));
  const Territory territory = dealt_out(grid, {50, 47, 2});
  Overset overset = seeded_overset(grid);
  for (Receiver& receiver : overset.receivers) {  // Within the longest walk, which crosses tiles.
    const Point centre = cell_centre(grid.blocks[receiver.cell.block], grid.dim, receiver.cell.at);
    receiver.donors[0].at = {int(centre.x), std::abs(int(centre.y) - 9), std::max(int(centre.z) - 9, 0)};
  }
  const std::vector<std::string> names{"VelocityX", "VelocityY", grid.dim == 3 ? "VelocityZ" : "Other",
                                       "Mach"};
  const Field field = noise(grid, 4, 1);
  const Overset own{trimmed(territory, overset.status), overset.receivers};
  const io::Contents part{&own, {{"flow", names, trimmed(territory, field)}}, "text"};
  const Scratch shared, alone;
  io::write_cgns(territory, shared.path("a.cgns"), trimmed(territory, grid), part);
  io::write_vtk(territory, shared.path("a.vtm"), trimmed(territory, grid), part);
  if (territory.comm().rank() > 0) return;

  const io::Contents whole{&overset, {{"flow", names, field}}, "text"};
  io::write_cgns(alone.path("a.cgns"), grid, whole);
  io::write_cgns(alone.path("a.adf"), grid, whole, {.adf = true});
  io::write_vtk(alone.path("a.vtm"), grid, whole, io::VtkLayout::compact);
  for (const char* name : {"a.cgns", "a.vtm", "a/block_1.vts", "a/level_1.vtu", "a/conditions.nmf"})
    CHECK((io::read_bytes(shared.path(name)) == io::read_bytes(alone.path(name))));
  for (const std::string& path : {shared.path("a.cgns"), alone.path("a.adf")}) {
    const io::SolutionFile file(path, {.infer = false});
    for (int b = 0; b < 2; ++b) CHECK((file.grid().blocks[b].points == grid.blocks[b].points));
    CHECK((file.field(names, grid) == field));
    CHECK((file.status(grid) == overset.status));
    check_lists(path, grid, overset);
  }
}

TEST_CASE("ranks that read their own windows get the grid, the notes and the faults that one rank does",
          "[mpi]") {
  const Comm comm = Comm::world();
  const Scratch scratch;
  // A body in a far field, and a box across them, with every condition and connection left to infer.
  const auto shell = [](int side, double fold) {
    return Sample{{10, 10, 12}, [=](Index at) {
                    Point p;
                    p[side / 2] = side % 2 == 0 ? -4.5 : 4.5;
                    for (const int a : {0, 1}) p[(side / 2 + 1 + a) % 3] = at[a] - 4.5;
                    return (1 + at[2] + (at[0] % 4 == 1 && at[1] == 4 && at[2] % 9 == 1 ? fold : 0)) *
                           normalized(p);
                  }};
  };
  const double fold = GENERATE(0, 9);
  std::vector<Sample> body;
  for (int side = 0; side < 6; ++side)
    body.push_back(reindexed(shell(side, fold), {side % 3, (side + 1) % 3, (side + 2) % 3}, side));
  std::string folder = scratch.path("");
  comm.broadcast(folder);
  comm.on_root([&] {
    const Grid bare = io::read_grid(scratch.write("body.fmt", plot3d_text(body)), {.infer = false});
    io::write_plot3d(folder + "body.xyz", bare, io::Plot3dEncoding::binary);
    io::write_cgns(folder + "body.cgns", io::read_grid(folder + "body.fmt"));
    const Sample box = reindexed(cartesian({30, 9, 9}, {2, 0, 0}, 0.1), {0, 1, 2}, 2);
    io::write_cgns(folder + "box.cgns",
                   io::read_grid(scratch.write("box.fmt", plot3d_text({box})), {.infer = false}));
  });
  for (std::vector<std::string> paths :
       {std::vector<std::string>{"body.fmt"}, {"body.xyz"}, {"box.cgns", "body.cgns"}}) {
    CAPTURE(paths[0]);
    for (std::string& path : paths) path.insert(0, folder);
    std::string expected, found;
    const Grid whole = io::read_grids(paths, {.on_note = [&](const std::string& note) { expected += note; }});
    try {
      io::check_solvable(whole);
    } catch (const InputError& error) {
      CHECK_THAT(error.what(), Contains("folded cells"));
      CHECK_THROWS_WITH(io::read_solvable_grids(comm, paths, {}), error.what());
      continue;
    }
    const auto [territory, grid] =
        io::read_solvable_grids(comm, paths, {.on_note = [&](const std::string& note) { found += note; }});
    CHECK(found == (comm.rank() == 0 ? expected : ""));
    const Grid part = trimmed(territory, whole);
    for (int b = 0; b < whole.blocks.size(); ++b) CHECK((grid.blocks[b].points == part.blocks[b].points));
    io::write_cgns(scratch.path("gathered"), fetch_grid(territory, grid, whole_window(grid)));
    io::write_cgns(scratch.path("whole"), whole);
    CHECK((io::read_bytes(scratch.path("gathered")) == io::read_bytes(scratch.path("whole"))));
  }
}

TEST_CASE("a write that fails on one rank fails on all, and leaves the earlier file alone", "[mpi]") {
  const Comm comm = Comm::world();
  const Scratch scratch;
  const std::string path = scratch.write("file", "earlier");
  const auto write = [&] {
    io::SharedFiles files(comm, io::Sync::wait);
    comm.on_root([&] {
      files.add(path, 0);
      files.put(0, 0, std::as_bytes(std::span("head")));
    });
    files.share();
    files.put(0, comm.rank() + 1 == comm.size() ? -1 : 9, std::as_bytes(std::span("body")));
    files.commit();
  };
  CHECK_THROWS_WITH(write(), Contains("file: cannot be written"));
  CHECK(io::read_bytes(path) == "earlier");
  CHECK(std::distance(std::filesystem::directory_iterator(scratch.path("")), {}) == 1);
}

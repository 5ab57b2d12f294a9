#include <inlay/io/cgns_file.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/io/plot3d_file.hpp>
#include <inlay/io/quality.hpp>
#include <inlay/io/text.hpp>
#include <inlay/io/vtk_file.hpp>
#include <inlay/mesh/metrics.hpp>

#include "samples.hpp"
#include "support/catch.hpp"
#include "support/shared.hpp"

using namespace inlay;
using namespace inlay::mesh;
using namespace inlay::test;
using enum BoundaryKind;

namespace {

Grid read_samples(const std::vector<Sample>& blocks, const io::ReadOptions& options = {}) {
  return io::read_grid(Scratch().write("grid", plot3d_text(blocks)), options);
}

/// The largest distance between a sample's nodes and the block's, once that is back in the file's form.
double distance(const Grid& grid, int b, const Sample& sample) {
  double largest = 0;
  for (const Index at : grid.blocks[b].nodes) {
    Point point = io::to_file_frame(grid, grid.blocks[b].point(at));
    if (grid.dim == 2) point[grid.form.span_axis] = grid.form.span[0];
    largest = std::max(largest, norm(point - sample.point(io::file_indices(grid, b).node(at))));
  }
  return largest;
}

void require_alike(const Grid& a, const Grid& b) {
  REQUIRE(a.blocks.size() == b.blocks.size());
  REQUIRE(io::find_faults(a).size() == io::find_faults(b).size());
  for (std::size_t n = 0; n < a.blocks.size(); ++n) {
    REQUIRE(a.blocks[n].name == b.blocks[n].name);
    REQUIRE((a.blocks[n].points == b.blocks[n].points));
    REQUIRE(connected_faces(a.blocks[n]) == connected_faces(b.blocks[n]));
    for (const auto kind : {wall, slip_wall, farfield, symmetry, inflow, outflow, extrapolate, overset}) {
      REQUIRE(faces_of(a.blocks[n], kind) == faces_of(b.blocks[n], kind));
    }
  }
}

void require_round_trips(const Grid& grid) {
  const Scratch scratch;
  io::write_cgns(scratch.path("a.cgns"), grid);
  io::write_cgns(scratch.path("b.cgns"), grid, {}, {.adf = true});
  io::write_plot3d(scratch.path("c.xyz"), grid, io::Plot3dEncoding::binary);
  io::write_vtk(scratch.path("d.vtm"), grid);
  for (const char* name : {"a.cgns", "b.cgns", "c.xyz", "d.vtm"}) {
    CAPTURE(name);
    require_alike(grid, io::read_grid(scratch.path(name), {.infer = false}));
  }
}

std::vector<Index> axis_orders() {
  std::vector<Index> orders;
  Index axis(0, 1, 2);
  do orders.push_back(axis);
  while (std::ranges::next_permutation(axis).found);
  return orders;
}

struct Layout {
  int dim, real_bytes, mark_bytes;
  bool counted, iblank, big_endian, by_planes;
};

std::string plot3d_binary(const std::vector<Sample>& blocks, const Layout& layout) {
  const auto bytes = [&](auto value) {
    std::string text(reinterpret_cast<const char*>(&value), sizeof(value));
    if (layout.big_endian) std::ranges::reverse(text);
    return text;
  };
  const auto record = [&](const std::string& data) {
    const std::string mark = layout.mark_bytes == 4 ? bytes(int(data.size())) : bytes(data.size());
    return layout.mark_bytes == 0 ? data : mark + data + mark;
  };
  std::string sizes, data;
  for (const Sample& block : blocks) {
    for (int a = 0; a < layout.dim; ++a) sizes += bytes(block.nodes[a]);
    const int step = layout.by_planes ? 1 : block.nodes[2];
    for (int k = 0; k < block.nodes[2]; k += step) {
      std::string part;
      for (int a = 0; a < layout.dim + int(layout.iblank); ++a) {
        for (const Index at : Box{{0, 0, k}, {block.nodes[0], block.nodes[1], k + step}}) {
          const double value = block.point(at)[a];
          part += a == layout.dim ? bytes(1) : layout.real_bytes == 4 ? bytes(float(value)) : bytes(value);
        }
      }
      data += record(part);
    }
  }
  return (layout.counted ? record(bytes(int(blocks.size()))) : "") + record(sizes) + data;
}

/// The root's cells in `cells`, cut in four.
Block patch_of(const Grid& grid, const Box& cells) {
  const Box fine = refined(cells, 2);
  Block patch("a patch with a name too long for CGNS", fine.hi - fine.lo, 2);
  patch.patch = Patch{0, 1, fine};
  for (const Index at : patch.nodes) {
    const Index node = fine.lo + at;
    patch.point(at) = 0.5 * (grid.blocks[0].point({node[0] / 2, node[1] / 2}) +
                             grid.blocks[0].point({(node[0] + 1) / 2, (node[1] + 1) / 2}));
  }
  for (int n = 0; n < 4; ++n) {
    const Face face{n / 2, n % 2 == 1};
    patch.boundaries.push_back({face, layer(patch.cells, face), overset});
  }
  return patch;
}

Field centres(const Grid& grid) {
  Field field(grid, 3);
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const Index at : grid.blocks[b].cells) {
      const Point centre = cell_centre(grid.blocks[b], grid.dim, at);
      std::ranges::copy(std::array{centre.x, centre.y, norm(centre)}, field.values({b, at}));
    }
  }
  return field;
}

}  // namespace

TEST_CASE("a flat C-grid is the same 2D grid in every index order, direction and plane") {
  int count = 0;
  for (const Index axis : axis_orders()) {
    for (int flips = 0; flips < 8; ++flips, ++count) {
      const Sample sample = reindexed(extruded(c_grid(), 1 + count / 3 % 2, count % 3), axis, flips);
      CAPTURE(axis, flips);
      const Grid grid = read_samples({sample});
      REQUIRE(grid.dim == 2);
      REQUIRE(io::find_faults(grid).empty());
      REQUIRE(distance(grid, 0, sample) == 0);
      REQUIRE(faces_of(grid.blocks[0], wall) == 16);
      REQUIRE(faces_of(grid.blocks[0], farfield) == 24 + 2 * 5);
      REQUIRE(connected_faces(grid.blocks[0]) == 8);
      REQUIRE(std::ranges::count(grid.blocks[0].points, c_grid().point({3, 4})) == 1);
      if (count % 5 == 0) require_round_trips(grid);
    }
  }
}

TEST_CASE("3D blocks that share part of a face are connected in all 48 orientations") {
  for (const Index axis : axis_orders()) {
    for (int flips = 0; flips < 8; ++flips) {
      CAPTURE(axis, flips);
      const Sample small = reindexed(cartesian({3, 4, 4}, {3, 1, 2}, 1), axis, flips);
      const Grid grid = read_samples({cartesian({4, 6, 7}, {}, 1), small});
      REQUIRE(grid.blocks[0].connections.size() == 1);
      const Connection& connection = grid.blocks[0].connections[0];
      REQUIRE((connection.cells == Box{{2, 1, 2}, {3, 4, 5}}));
      for (const Index at : connection.cells) {
        const Point across = cell_centre(grid.blocks[1], 3, connection.transform.cell(shifted(at, 0, 1)));
        REQUIRE((across == cell_centre(grid.blocks[0], 3, at) + Point{1, 0, 0}));
      }
      REQUIRE(!first_folded_cell(grid.blocks[1], 3));
      REQUIRE(grid.blocks[0].boundaries.empty());
      if ((flips + axis[0] + 2 * axis[1]) % 4 == 0) require_round_trips(grid);
    }
  }
}

TEST_CASE("every Plot3D layout is found from the content") {
  const Scratch scratch;
  for (int n = 0; n < 3 * 64; ++n) {
    const Layout layout{2 + n % 2,   n & 2 ? 4 : 8, n / 64 * 4,  bool(n & 4),
                        bool(n & 8), bool(n & 16),  bool(n & 32)};
    if (layout.by_planes && layout.mark_bytes == 0) continue;
    CAPTURE(n);
    std::vector blocks{layout.dim == 2 ? ring() : extruded(ring(), 4, 2)};
    if (layout.counted && n % 3 > 0)
      blocks.push_back(cartesian({3, 4, layout.dim == 2 ? 1 : 5}, {20, 0, 0}, 0.3));
    for (const std::string& bytes :
         {plot3d_binary(blocks, layout), plot3d_text(blocks, layout.dim, layout.counted, layout.iblank)}) {
      const Grid grid = io::read_grid(scratch.write("grid", bytes), {.infer = false});
      REQUIRE(grid.dim == layout.dim);
      REQUIRE(grid.blocks.size() == blocks.size());
      for (int b = 0; b < blocks.size(); ++b)
        REQUIRE(distance(grid, b, blocks[b]) <= (layout.real_bytes == 4 ? 1e-5 : 0));
    }
  }
}

TEST_CASE("Fortran's repeat counts, exponents and run-together numbers are read") {
  const Scratch scratch;
  const Grid grid = io::read_grid(
      scratch.write("grid", "1\r\n3, 2\r\n-2.0E+00-1.0E+00 1.0-300, -.2D1,-1 0\r\n3*0., 3*1.5d0\r\n"));
  REQUIRE((grid.blocks[0].points ==
           std::vector<Point>{{-2, 0}, {-1, 0}, {1e-300, 0}, {-2, 1.5}, {-1, 1.5}, {0, 1.5}}));
}

TEST_CASE("a map of the 3D form gives the conditions of a 2D file, and of the 3D one") {
  const Scratch scratch;
  scratch.write("grid.nmf", c_grid_map);
  for (const std::string& text :
       {plot3d_text({c_grid()}, 2), plot3d_text({reindexed(extruded(c_grid(), 2, 1), {1, 2, 0}, 0)})}) {
    const Grid grid = io::read_grid(scratch.write("grid.fmt", text), {.infer = false});
    REQUIRE(io::find_faults(grid).empty());
    REQUIRE(faces_of(grid.blocks[0], wall) == 16);
    REQUIRE(faces_of(grid.blocks[0], outflow) == 5);
    require_round_trips(grid);
  }
}

TEST_CASE("a map that is wrong or incomplete is refused with the place") {
  const Scratch scratch;
  const std::string path = scratch.write("grid.fmt", plot3d_text({c_grid()}, 2));
  const auto check = [&](const char* from, const char* to) {
    scratch.write("grid.nmf", replaced(c_grid_map, from, to));
    io::check_solvable(io::read_grid(path));
  };
  REQUIRE_THROWS_WITH(check("2 25 6", "2 26 6"), Contains("grid.nmf: line 4") && Contains("2x26x6"));
  REQUIRE_THROWS_WITH(check("5 21 \\", "5 99"), Contains("line 9") && Contains("99"));
  REQUIRE_THROWS_WITH(check("'viscous", "#"), Contains("jmin (i=5..21) has no boundary condition"));
  REQUIRE_THROWS_WITH(check("'viscous_solid'", "'tangency' 1 1 1 2 7 9\n'viscous_solid'"),
                      Contains("jmin (i=7..9) has two"));
  REQUIRE_THROWS_WITH(check("25 21 false", "25 20 false"), Contains("different sizes"));
  REQUIRE_THROWS_WITH(check("1 1 1 2 25 21", "1 2 1 2 25 21"), Contains("misses its nodes"));
  REQUIRE_NOTHROW(check("5 21 \\", "6 20"));
}

TEST_CASE("a folded cell is named in the file's own indices") {
  Sample sample = reindexed(extruded(ring(), 2, 1), {2, 1, 0}, 0);
  sample.point = [plain = sample.point](Index at) {
    return plain(at[1] == 6 && at[2] == 0 ? Index(at[0], 0, 0) : at);
  };
  REQUIRE_THROWS_WITH(io::check_solvable(read_samples({sample})), Contains("1 folded cell at j=6 k=1"));
}

TEST_CASE("an unassembled overset system gets its wall, fringes and far field, with a note for each") {
  const Scratch scratch;
  const std::vector paths{
      scratch.write("body", plot3d_text({ring(32, 6, 1, 3)})),
      scratch.write("rest", plot3d_text({ring(24, 4, 2, 6), cartesian({21, 21, 1}, {-10, -10}, 1)}))};
  int notes = 0;
  Grid grid = io::read_grids(paths, {.on_note = [&](const std::string&) { ++notes; }});
  REQUIRE(io::find_faults(grid).empty());
  REQUIRE(faces_of(grid.blocks[0], wall) == 32);
  REQUIRE(faces_of(grid.blocks[0], overset) == 32);
  REQUIRE(faces_of(grid.blocks[1], overset) == 48);
  REQUIRE(faces_of(grid.blocks[2], farfield) == 80);
  REQUIRE(notes == 2 + 8);
  REQUIRE(grid.blocks[0].name != grid.blocks[1].name);
  REQUIRE(grid.blocks[1].connections[0].donor == 1);

  grid.blocks[2].point({10, 10}).x += 3;
  Overset assembly{PerCell<Status>(grid, 1, Status::compute)};
  REQUIRE_NOTHROW(io::check_solvable(grid));
  REQUIRE_THROWS_WITH(io::check_computed_cells(grid, assembly), Contains("folded"));
  for (const Index at : Box{{9, 9, 0}, {11, 11, 1}}) assembly.status[{2, at}] = Status::flooded;
  REQUIRE_NOTHROW(io::check_computed_cells(grid, assembly));
}

TEST_CASE("a half sphere on a plane gets its symmetry plane and polar axis") {
  const Grid grid = read_samples({{{13, 5, 4}, [](Index at) {
                                     const double up = std::numbers::pi / 8 * at[1],
                                                  radius = 1 + at[2] * at[2];
                                     const auto z = std::polar(std::cos(up), std::numbers::pi / 6 * at[0]);
                                     return radius * Point{z.real(), std::sin(up), z.imag()};
                                   }}});
  REQUIRE(io::find_faults(grid).empty());
  REQUIRE(faces_of(grid.blocks[0], wall) == 48);
  REQUIRE(faces_of(grid.blocks[0], farfield) == 48);
  REQUIRE(faces_of(grid.blocks[0], symmetry) == 36);
}

TEST_CASE("the user's conditions win, in the file's own indices") {
  const Sample plate = reindexed(extruded(cartesian({9, 4, 1}, {}, 1), 2, 1), {1, 2, 0}, 1);
  REQUIRE_THROWS_WITH(io::check_solvable(read_samples({plate})),
                      Contains("kmin (j=1..9) has no boundary condition"));
  const Grid grid = read_samples({plate}, {{{symmetry, "", "", "kmin"}, {wall, "", "1", "kmin", {1, 3}}}});
  REQUIRE(faces_of(grid.blocks[0], symmetry) == 6);
  const Boundary& last = grid.blocks[0].boundaries.back();
  REQUIRE((last.kind == wall && last.cells.size() == 2));
  for (const Index at : last.cells) REQUIRE(cell_centre(grid.blocks[0], 2, at).x > 6);

  const Grid airfoil = read_samples({c_grid()}, {{{slip_wall, "", "", "jmin"}}});
  REQUIRE(faces_of(airfoil.blocks[0], slip_wall) == 16);
  REQUIRE(io::find_faults(airfoil).empty());
  REQUIRE_THROWS_WITH(read_samples({plate}, {{{wall, "", "", "imin"}}}), Contains("jmin"));
  REQUIRE_THROWS_WITH(read_samples({plate}, {{{wall, "", "2", "jmin"}}}), Contains("from 1 to 1"));
  REQUIRE_THROWS_WITH(read_samples({plate}, {{{wall, "", "", "jmin", {1, 5}}}}), Contains("k=1..4"));
  REQUIRE_THROWS_WITH(read_samples({plate}, {{{wall, "wing"}}}), Contains("\"wing\""));
}

TEST_CASE("a far extrapolation from a file is a far field, and one from the user is not") {
  const Scratch scratch;
  Grid grid = read_samples({ring()});
  for (Boundary& boundary : grid.blocks[0].boundaries) {
    if (boundary.kind == farfield)
      boundary = {boundary.face, boundary.cells, extrapolate, "out", "Outer", "BCExtrapolate"};
  }
  io::write_cgns(scratch.path("a.cgns"), grid);
  REQUIRE(faces_of(io::read_grid(scratch.path("a.cgns")).blocks[0], farfield) == 16);
  io::write_cgns(scratch.path("b.cgns"), io::read_grid(scratch.path("a.cgns"), {{{extrapolate, "outer"}}}));
  REQUIRE(faces_of(io::read_grid(scratch.path("b.cgns")).blocks[0], extrapolate) == 16);
}

TEST_CASE("a solution file keeps patches, coupling, fields, iblank and text exactly, and passes cgnscheck") {
  const Scratch scratch;
  for (int n = 0; n < 12; ++n) {
    CAPTURE(n);
    const Sample root =
        n < 2 ? ring() : reindexed(extruded(ring(), 1 + n % 2, n % 3), axis_orders()[n / 2], n % 8);
    Grid grid = io::read_grid(scratch.write("root", plot3d_text({root}, n < 2 ? 2 : 3)));
    grid.blocks.push_back(patch_of(grid, {{1, 2, 0}, {4, 4, 1}}));
    Overset assembly = nested_overset(grid);
    grid.coupling = n % 2 == 0 ? Coupling::interpolated : Coupling::conservative;
    assembly.status[{1, {}}] = Status::interpolated;
    assembly.receivers.push_back({{1, {}}, {0, {0, 1}}, {0.75, 0.75}});
    const std::vector<std::string> names{"CentreX", "CentreY", "Radius"};
    const io::Contents contents{&assembly, {{"centre", names, centres(grid)}}, " two\nlines "};
    const std::string path = scratch.path("solution.cgns");
    io::write_cgns(path, grid, contents, {.adf = n % 3 == 1, .adflow = n % 4 == 0});
    const io::SolutionFile file(path);
    REQUIRE((file.grid().blocks[1].points == grid.blocks[1].points));
    REQUIRE((file.grid().blocks[1].patch->box == grid.blocks[1].patch->box));
    REQUIRE(faces_of(file.grid().blocks[1], overset) == 20);
    REQUIRE(file.grid().coupling == grid.coupling);
    REQUIRE(file.components() == names);
    REQUIRE((file.field(names, grid) == contents.fields[0].field));
    REQUIRE((file.status() == assembly.status));
    REQUIRE(file.text() == contents.text);
    REQUIRE_THROWS_WITH(file.field({"Density"}), Contains("no field \"Density\"") && Contains("Radius"));
    REQUIRE(std::system(fmt::format("cgnscheck '{0}' >'{0}.log' 2>&1", path).c_str()) == 0);
    REQUIRE_THAT(io::read_text(path + ".log"), !Contains("ERROR") && Contains("checking complete"));
  }
}

TEST_CASE("quality is exact on a sheared, stretched block") {
  const Grid grid = read_samples(
      {{{4, 3, 1}, [](Index at) { return Point{std::pow(2.0, at[0]) + at[1], 1.0 * at[1], 0}; }}},
      {{{wall, "", "", "jmin"}}});
  const io::GridQuality quality = io::measure(grid);
  REQUIRE(quality.skew.value == Approx(45));
  REQUIRE(quality.growth.value == Approx(2));
  REQUIRE(quality.aspect_ratio.value == Approx(4 / std::sqrt(2)));
  REQUIRE(quality.smallest_volume.value == Approx(1));
  REQUIRE(quality.thickest_at_wall->value == Approx(1));
}

TEST_CASE("real grids have their known sizes, and survive every format", "[shared]") {
  const std::tuple<const char*, int, std::int64_t, bool> files[] = {
      {"adflow/naca0012_L2_overset.cgns", 2, 31344, true},
      {"cgns/oversetnasa1.cgns", 2, 11267, true},
      {"cgns/multi_hdf5.cgns", 2, 28168, true},
      {"cgns/sqnz_s.hdf.cgns", 3, 11264, true},
      {"cgns/5blocks.cgns", 3, 1809, false},
      {"cgns/N4412_soln.cgns", 2, 256 * 80, true},
      {"cgns/717_wl_L2.cgns", 3, 15120, true},
      {"plot3d/n0012_113-33.p2dfmt", 2, 112 * 32, true},
      {"plot3d/4412_xmera.fmt", 2, 25984, true},
      {"plot3d/rae10.fmt", 2, 256 * 96, true},
      {"plot3d/multi-bin-2D.xyz", 2, 320, false},
      {"plot3d/overflow_nacelle_flowthrough.grid.in", 3, 248 * 80, false}};
  for (const auto& [name, dim, cells, solvable] : files) {
    const auto path = shared_file(name);
    if (!path) continue;
    CAPTURE(name);
    const Grid grid = io::read_grid(*path);
    REQUIRE(grid.dim == dim);
    REQUIRE(grid.cell_count() == cells);
    REQUIRE(io::find_faults(grid).empty() == solvable);
    require_round_trips(grid);
  }
}

TEST_CASE("ADflow's far field holds its free stream, in the grid's frame", "[shared]") {
  const auto path = shared_file("adflow/naca0012_L2_m08_vol.cgns");
  if (!path) return;
  const io::SolutionFile file(*path);
  const Field velocity = file.field({"VelocityX", "VelocityY"});
  const double* far = velocity.values({0, {110, 95}});
  REQUIRE(std::hypot(far[0], far[1]) == Approx(0.8 * std::sqrt(1.4)).epsilon(1e-3));
  REQUIRE(std::atan2(far[1], far[0]) * 180 / std::numbers::pi == within(0.02).of(1.25));
  REQUIRE(file.reference("Mach").value() == Approx(0.8));
}

#include <sys/resource.h>

#include <csignal>
#include <random>

#include <inlay/io/airfoil_file.hpp>
#include <inlay/io/atomic_file.hpp>
#include <inlay/io/cgns_file.hpp>
#include <inlay/io/file_kind.hpp>
#include <inlay/io/plot3d_file.hpp>
#include <inlay/io/quality.hpp>
#include <inlay/io/stl_file.hpp>
#include <inlay/io/text.hpp>
#include <inlay/io/vtk_file.hpp>
#include <inlay/mesh/error.hpp>

#include "samples.hpp"
#include "support/catch.hpp"

using namespace inlay;
using namespace inlay::test;

namespace {

/// Does with a file what `inlay info` does.
void inspect(const std::string& path) {
  const io::FileKind kind = io::file_kind(path);
  if (kind == io::FileKind::stl) {
    io::measure(io::read_stl(path));
  } else if (kind == io::FileKind::airfoil) {
    io::measure(io::read_airfoil(path));
  } else {
    const mesh::Grid grid = io::read_grid(path);
    io::measure(grid);
    io::find_faults(grid);
  }
}

std::string mutated(std::string bytes, std::mt19937& random) {
  const std::string words[] = {"0",     "1",      "-1",  "2147483647",       "99999999999",
                               "1e308", "1e-320", "nan", "999999*",          "\n",
                               " ",     ",",      "'",   "\xff\xff\xff\x7f", std::string(4, '\0')};
  for (int edits = 1 + random() % 3; edits > 0 && !bytes.empty(); --edits) {
    // Headers decide the most, so half the edits go there.
    const std::size_t at =
        random() % (random() % 2 == 0 ? bytes.size() : std::min<std::size_t>(bytes.size(), 96));
    const std::string& word = words[random() % std::size(words)];
    switch (random() % 6) {
      case 0:
        bytes[at] = char(random());
        break;
      case 1:
        bytes[at] = char('0' + random() % 10);
        break;
      case 2:
        bytes.replace(at, word.size(), word);
        break;
      case 3:
        bytes.insert(at, word);
        break;
      case 4:
        bytes.erase(at, 1 + random() % 40);
        break;
      default:
        bytes.resize(at);
    }
  }
  return bytes;
}

/// Damages `name` again and again, and reads `entry`, which is that file or one that leads to it.
void require_survival(const Scratch& scratch, const std::string& name, const std::string& entry) {
  const char* wanted = std::getenv("INLAY_MUTATIONS");
  const int rounds = wanted != nullptr ? std::atoi(wanted) : 300;
  const std::string clean = io::read_bytes(scratch.path(name));
  REQUIRE_NOTHROW(inspect(scratch.path(entry)));
  int refused = 0;
  for (int seed = 0; seed < rounds; ++seed) {
    CAPTURE(name, seed);
    std::mt19937 random(seed);
    scratch.write(name, mutated(clean, random));
    try {
      inspect(scratch.path(entry));
    } catch (const InputError& error) {
      REQUIRE_THAT(error.what(), Contains(scratch.path("")));
      ++refused;
    }
  }
  REQUIRE(refused > 0);
  scratch.write(name, clean);
}

mesh::Grid airfoil_grid(const Scratch& scratch) {
  scratch.write("text.nmf", c_grid_map);
  return io::read_grid(scratch.write("text.fmt", plot3d_text({c_grid()}, 2)));
}

/// Makes files larger than `bytes` fail to be written, as on a full disk.
class SmallDisk {
 public:
  explicit SmallDisk(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~SmallDisk() {
    setrlimit(RLIMIT_FSIZE, &before_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  void (*handler_)(int);
  rlimit before_{};
};

}  // namespace

TEST_CASE("a damaged grid or map is read, or refused by name") {
  const Scratch scratch;
  io::write_vtk(scratch.path("grid.vtm"), airfoil_grid(scratch));
  const std::vector blocks{extruded(ring(6, 2), 3, 2), cartesian({3, 3, 3}, {-20, -20, -20}, 20)};
  io::write_plot3d(scratch.path("binary.xyz"), io::read_grid(scratch.write("bare", plot3d_text(blocks))),
                   io::Plot3dEncoding::binary);
  scratch.write("stream", io::read_bytes(scratch.path("binary.xyz"))
                              .substr(4)
                              .erase(4, 8)
                              .erase(28, 8)
                              .erase(28 + 63 * 24, 8)
                              .substr(0, 28 + 90 * 24));
  for (const char* name : {"text.fmt", "bare", "binary.xyz", "stream", "grid.vtm"})
    require_survival(scratch, name, name);
  require_survival(scratch, "text.nmf", "text.fmt");
  require_survival(scratch, "binary.nmf", "binary.xyz");
  require_survival(scratch, "grid/block_1.vts", "grid.vtm");
  mesh::Grid patched = io::read_grid(scratch.path("binary.xyz"));
  patched.blocks[1].patch.emplace();
  io::write_vtk(scratch.path("compact.vtm"), patched, {}, io::VtkLayout::compact);
  require_survival(scratch, "compact/level_1.vtu", "compact.vtm");
}

TEST_CASE("a damaged airfoil or surface is read, or refused by name") {
  const Scratch scratch;
  const std::vector<Point> points = section(6, 0.01);
  scratch.write("selig", "Title\n" + rows(points));
  scratch.write("lednicer", "Title\n7. 7.\n\n" + rows({points.rbegin() + 6, points.rend()}) + "\n" +
                                rows({points.begin() + 6, points.end()}));
  scratch.write("table", "part,x,y,cp\n" + rows(points, "main,{},{},1\n"));
  const mesh::Triangles square{{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}, {{0, 1, 2}, {0, 2, 3}}};
  io::write_stl(scratch.path("text.stl"), square);
  io::write_stl(scratch.path("binary.stl"), square, true);
  for (const char* name : {"selig", "lednicer", "table", "text.stl", "binary.stl"})
    require_survival(scratch, name, name);
}

TEST_CASE("a CGNS file that is cut off is refused, unless all of its grid is there") {
  const Scratch scratch;
  const mesh::Grid grid = airfoil_grid(scratch);
  for (const bool adf : {false, true}) {
    io::write_cgns(scratch.path("whole"), grid, {}, {.adf = adf});
    const std::string bytes = io::read_bytes(scratch.path("whole"));
    int refused = 0;
    for (int n = 0; n < 60; ++n) {
      CAPTURE(adf, n);
      try {
        const mesh::Grid found =
            io::read_grid(scratch.write("cut", bytes.substr(0, n * bytes.size() / 60)), {.infer = false});
        REQUIRE((found.blocks[0].points == grid.blocks[0].points && io::find_faults(found).empty()));
      } catch (const InputError& error) {
        REQUIRE_THAT(error.what(), Contains(scratch.path("cut")));
        ++refused;
      }
    }
    REQUIRE(refused > 30);
  }
}

TEST_CASE("a header that promises more than the file holds is refused") {
  const Scratch scratch;
  const auto words = [](std::vector<int> values) {
    return std::string(reinterpret_cast<char*>(values.data()), 4 * values.size());
  };
  for (const std::string& bytes :
       {std::string("1\n900000 900000 900000\n0. 1.\n"), words({1, 9000, 9000, 9000, 0, 0}),
        words({4, 1, 4, 12, 9000, 9000, 9000, 12, 0, 0})}) {
    REQUIRE_THROWS_WITH(io::read_grid(scratch.write("grid", bytes)), Contains("promises 1 block of 9000"));
  }
  REQUIRE_THROWS_WITH(io::read_stl(scratch.write("stl", std::string(80, ' ') + words({2'000'000'000, 0}))),
                      Contains("promises 2000000000"));
  std::string repeats = "1\n10000 10000 10000\n";
  for (int n = 0; n < 3000; ++n) repeats += "1000000000*0. ";
  REQUIRE_THROWS_WITH(io::read_grid(scratch.write("grid", repeats)), Contains("memory"));
}

TEST_CASE("a missing, empty or foreign file is refused with the cause") {
  const Scratch scratch;
  REQUIRE_THROWS_WITH(io::read_grid(scratch.path("none")), Contains("No such file"));
  REQUIRE_THROWS_WITH(io::read_grid(scratch.path("")), Contains("folder"));
  REQUIRE_THROWS_WITH(io::read_grid(scratch.write("empty", "")), Contains("is empty"));
  REQUIRE_THROWS_WITH(io::read_grid(scratch.write("section", rows(section()))), Contains("--airfoil"));
}

TEST_CASE("a full disk is a RunError that leaves the earlier file and nothing else") {
  const Scratch input, scratch;
  const mesh::Grid grid = airfoil_grid(input);
  const std::string path = scratch.write("result", "earlier");
  const std::function<void()> writers[] = {[&] { io::write_atomically(path, std::string(5000, 'x')); },
                                           [&] { io::write_cgns(path, grid); },
                                           [&] { io::write_cgns(path, grid, {}, {.adf = true}); }};
  for (const auto& write : writers) {
    REQUIRE_THROWS_AS((SmallDisk(1000), write()), RunError);
    REQUIRE(io::read_bytes(path) == "earlier");
    REQUIRE(std::distance(std::filesystem::directory_iterator(scratch.path("")), {}) == 1);
  }
  io::write_atomically(path, "later");
  REQUIRE(io::read_bytes(path) == "later");
}

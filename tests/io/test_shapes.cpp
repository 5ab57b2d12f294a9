#include <inlay/io/airfoil_file.hpp>
#include <inlay/io/file_kind.hpp>
#include <inlay/io/quality.hpp>
#include <inlay/io/stl_file.hpp>
#include <inlay/io/text.hpp>

#include "samples.hpp"
#include "support/catch.hpp"
#include "support/shared.hpp"

using namespace inlay;
using namespace inlay::test;

namespace {

io::Airfoil read(const std::string& text) {
  const Scratch scratch;
  const std::string path = scratch.write("section.dat", text);
  CHECK(io::file_kind(path) == io::FileKind::airfoil);
  return io::read_airfoil(path);
}

std::vector<Point> backwards(std::vector<Point> points) {
  std::ranges::reverse(points);
  return points;
}

std::string utf16(const std::string& text, bool big_endian) {
  std::string wide;
  for (const char c : text) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

}  // namespace

TEST_CASE("text is decoded to UTF-8 with plain line ends") {
  REQUIRE(io::decode_text("\xef\xbb\xbfx\r\ny\rz\r\r\n\x1a") == "x\ny\nz\n");
  REQUIRE(io::decode_text("G\xf6ttingen \x80") == "G\u00f6ttingen \u20ac");
  REQUIRE(io::decode_text("G\u00f6ttingen") == "G\u00f6ttingen");
  REQUIRE(io::decode_text("\xff\xfe" + utf16("G\xf6\r\n", false)) == "G\u00f6\n");
  REQUIRE(io::decode_text(utf16("mach = 0.5", true)) == "mach = 0.5");
}

TEST_CASE("only whole, finite words are numbers") {
  REQUIRE(io::parse_real("+1.5D-3") == 1.5e-3);
  REQUIRE(io::parse_real("-.5") == -0.5);
  for (const char* word :
       {"", "nan", "inf", "1e999", "1d999", "1.0x", "1e", "63-412", "1.5-3", "+-1", "1e2d3"}) {
    REQUIRE(!io::parse_real(word));
  }
}

TEST_CASE("every way of listing a section gives the same points") {
  for (const double gap : {0.0, 0.004}) {
    const std::vector<Point> points = section(12, gap);
    const std::vector<Point> upper(points.begin(), points.begin() + 13),
        lower(points.begin() + 12, points.end());
    const std::string selig = rows(points), lednicer = rows(backwards(upper)) + "\n" + rows(lower);
    std::vector<Point> percent, doubled;
    std::string numbered, three_columns;
    for (const Point& point : points) {
      percent.push_back(100 * point);
      doubled.insert(doubled.end(), 2, point);
      numbered += fmt::format("{} {}", percent.size(), rows({point}));
    }
    for (int n = 12; n >= 0; --n)
      three_columns += fmt::format("{} {} {}\n", points[n].x, points[n].y, points[24 - n].y);
    const std::string forms[] = {
        selig,
        "Title\n" + rows(backwards(points)),
        "2412 mod\nsecond title\n" + selig + "\nMade in 1999.\n",
        "Title\n13. 13.\n\n" + lednicer,
        "13 13\n" + lednicer,
        "Title\n25\n" + selig,
        "Upper\n" + rows(upper) + "Lower\n" + rows(backwards(lower)),
        rows(lower) + rows(backwards(upper)),
        rows(lower) + rows(upper),
        rows(percent),
        rows(doubled),
        numbered,
        "x upper lower\n" + three_columns,
        "1 0\n" + selig + "1 0\n",
        "Title\n-2 3 -2.5 3.5\n" + selig,
        "x,y\r\n" + rows(points, "{},{}\r\n"),
        "Y;X\n" + rows(points, "{1};{0}\n"),
        replaced(rows(points, "{:.6f};{:.6f}\r"), ".", ","),
        replaced(rows(points, "\"{:.6f}\",\"{:.6f}\"\n"), ".", ","),
        replaced(selig, "-", "\u2212"),
        "# note\nvariables=\"x\",\"y\",\"z\"\n" + rows(points, "{:.6e}\t0\t{:.6e}\n"),
        "\xff\xfe" + utf16(selig, false),
        "part,x,y,cp\n" + rows(points, "main,{},{},1\n") + rows(points, "flap,{},{},1\n"),
        "cp,y,x,part\n" + rows(points, "1,{1},{0},main wing\n"),
        selig + "999.0 999.0\n" + selig};
    for (const std::string& form : forms) {
      CAPTURE(gap, form);
      const std::vector<Point> found = read(form).points;
      REQUIRE(found.size() == points.size());
      for (std::size_t n = 0; n < points.size(); ++n) REQUIRE(norm(found[n] - points[n]) < 1e-12);
    }
  }
}

TEST_CASE("a loop that lists its sharp trailing edge once is closed, with a note") {
  const std::vector<Point> points = section();
  const io::Airfoil airfoil = read(rows({points.begin() + 1, points.end()}));
  REQUIRE((airfoil.points == points));
  REQUIRE(airfoil.notes.size() == 1);
}

TEST_CASE("a section's measures match its formula") {
  const auto [chord, thickness, gap] = io::measure(read(rows(section(100))));
  REQUIRE(chord == Approx(1));
  REQUIRE(thickness == Approx(0.2 / std::sqrt(3)).epsilon(1e-3));
  REQUIRE(gap == 0);
  REQUIRE(io::measure(read(rows(section(100, 0.01)))).trailing_edge_gap == Approx(0.01));
}

TEST_CASE("a bad section is refused with its line") {
  const std::vector<Point> points = section();
  const auto with = [&](int n, const std::string& line) {
    return "Title\n" + replaced(rows(points), rows({points[n]}), line);
  };
  REQUIRE_THROWS_WITH(read(with(3, "0.85 ......\n")), Contains("line 5"));
  REQUIRE_THROWS_WITH(read("x,y\nn/a,0.001\n" + rows(points)), Contains("line 2"));
  REQUIRE_THROWS_WITH(read(with(3, "0.85 nan\n")), Contains("line 5"));
  REQUIRE_THROWS_WITH(read(with(3, "8500 0.02\n")), Contains("line 5") && Contains("far from"));
  REQUIRE_THROWS_WITH(read(with(6, "0.5 -0.2\n")), Contains("crosses itself"));
  REQUIRE_THROWS_WITH(read(rows({points.begin(), points.begin() + 19})),
                      Contains("line 19") && Contains("cut off"));
  REQUIRE_THROWS_WITH(read(rows({points.begin(), points.begin() + 13})), Contains("one side"));
  REQUIRE_THROWS_WITH(read("Title\n40\n" + rows(points)), Contains("promises 40 points"));
}

TEST_CASE("real airfoils have their known sizes", "[shared]") {
  const std::tuple<const char*, int, double, double> files[] = {
      {"n0012.dat", 131, 0.12, 0.00252}, {"n0012_lednicer.dat", 131, 0.12, 0.00252},
      {"rae2822.dat", 129, 0.121, 0},    {"n642415.dat", 51, 0.15, 0},
      {"ag24.dat", 160, 0.084, 0.00097}, {"goe187.dat", 33, 0.083, 0.005},
      {"s1020.dat", 61, 0.151, 0},       {"tasopt-c.dat", 160, 0.11, 0.0011},
      {"e850.dat", 67, 0.08, 0},         {"n0012points_superbig_clust_fix.dat", 12299, 0.119, 0}};
  for (const auto& [name, count, thickness, gap] : files) {
    const auto path = shared_file(std::string("airfoil/") + name);
    if (!path) continue;
    CAPTURE(name);
    const io::Airfoil airfoil = io::read_airfoil(*path);
    REQUIRE(airfoil.points.size() == count);
    REQUIRE(io::measure(airfoil).thickness == within(1e-3).of(thickness));
    REQUIRE(io::measure(airfoil).trailing_edge_gap == within(1e-5).of(gap));
  }
  if (const auto path = shared_file("airfoil/naca4412.dat"))
    REQUIRE_THROWS_WITH(io::read_airfoil(*path), Contains("line 2"));
}

TEST_CASE("a tetrahedron keeps its points and area in text and binary STL") {
  const Scratch scratch;
  mesh::Triangles solid{{{0, 0, 0}, {0, 1, 0}, {1, 0, 0}, {0, 0, 1}},
                        {{0, 1, 2}, {0, 2, 3}, {0, 3, 1}, {2, 1, 3}}};
  const std::string path = scratch.path("solid");
  for (const bool binary : {false, true}) {
    io::write_stl(path, solid, binary);
    // Many programs start a binary file as a text one starts.
    if (binary) scratch.write("solid", io::read_bytes(path).replace(0, 11, "solid facet"));
    REQUIRE(io::file_kind(path) == io::FileKind::stl);
    const mesh::Triangles found = io::read_stl(path);
    REQUIRE((found.points == solid.points && found.corners == solid.corners));
    REQUIRE(io::measure(found).area == Approx(1.5 + std::sqrt(3) / 2));
    REQUIRE(io::measure(found).closed());
    REQUIRE_THROWS_WITH(io::read_stl(scratch.write("short", io::read_bytes(path, 200))), Contains("short: "));
  }
  std::swap(solid.corners[0][0], solid.corners[0][1]);
  REQUIRE(io::measure(solid).flipped_edges == 3);
  solid.corners.pop_back();
  REQUIRE(io::measure(solid).open_edges == 3);
}

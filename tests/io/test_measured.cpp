#include <inlay/io/measured_file.hpp>

#include "samples.hpp"
#include "support/catch.hpp"
#include "support/shared.hpp"

using namespace inlay;
using namespace inlay::test;

namespace {

using Points = std::vector<std::array<double, 2>>;
using Quantity = io::MeasuredSet::Quantity;

std::vector<io::MeasuredSet> read(const std::string& text) {
  const Scratch scratch;
  return io::read_measured(scratch.write("taps.dat", text));
}

}  // namespace

TEST_CASE("measured pressures read the same however they are typed") {
  const std::string text = GENERATE(
      "0.25 -1.5\n0.5 0.125\n", "Run 12, Mach 0.8\n\nx/c,Cp\n0.25,-1.5\r\n0.5,0.125\r\n",
      "# x/c  cp\n0.25\t-1.5\n# A remark\n0.5\t0.125\nEnd of data\n",
      "Tap;Cp;X/L\nA;-1,5;0,25\nB;0,125;0,5\n", "0,25 -1,5\n0,5 0,125\n",
      "x/c (%),-Cp\n25,1.5\n40,\n50,-0.125\n", "x/c [-]  C_p [-]\n2.5D-1 -1.5\n.5 .125\n",
      "VARIABLES = \"x\"\n\"cp\"\nZONE T=\"i = 7\"\n I=2, J=1, DATAPACKING=POINT\n0.25 -1.5\n0.5 0.125\n");
  CAPTURE(text);
  const auto sets = read(text);
  REQUIRE(sets.size() == 1);
  CHECK(sets[0].points == Points{{0.25, -1.5}, {0.5, 0.125}});
  CHECK(sets[0].quantity == Quantity::cp);
  CHECK(!sets[0].eta);
}

TEST_CASE("a measured station's place comes from a column, a zone's title or a comment") {
  const std::string text =
      GENERATE("eta x/c cp\n0.2 0.1 -1\n0.65 0.3 -2\n",
               "variables=x,cp\nzone t=\"2y/b = 20%\"\n0.1 -1\nzone t=\"eta=0.65\"\n0.3 -2\n",
               "# eta = 0.2\n0.1 -1\n\n# eta = 0.65\n0.3 -2\n");
  CAPTURE(text);
  const auto sets = read(text);
  REQUIRE(sets.size() == 2);
  CHECK(sets[0].eta == 0.2);
  CHECK(sets[1].eta == 0.65);
  CHECK(sets[1].points == Points{{0.3, -2}});
}

TEST_CASE("friction and the span load are told by their columns' names") {
  const auto wall = read("x/c cp cf\n0.5 -1 0.003\n");
  REQUIRE(wall.size() == 2);
  CHECK(wall[1].quantity == Quantity::cf);
  CHECK(wall[1].points == Points{{0.5, 0.003}});
  const auto load = read("eta,cl\n0.2,0.3\n0.8,0.25\n");
  REQUIRE(load.size() == 1);
  CHECK(load[0].quantity == Quantity::cl);
  CHECK(load[0].points == Points{{0.2, 0.3}, {0.8, 0.25}});
}

TEST_CASE("measurements that are damaged or ambiguous are refused with their line") {
  CHECK_THROWS_WITH(read("0.1 -1\n0.2 -l\n"), Contains("taps.dat: line 2") && Contains("not a number"));
  CHECK_THROWS_WITH(read("0.1 -1\nO.2 -1\n0.3 -1\n"), Contains("line 2"));
  CHECK_THROWS_WITH(read("x,cp\n#DIV/0!,-1\n0.3,-1\n"), Contains("line 2"));
  CHECK_THROWS_WITH(read("0.1 -1\n0.2\n"), Contains("line 2"));
  CHECK_THROWS_WITH(read("0.1 0.02 -1\n"), Contains("3 columns without names"));
  CHECK_THROWS_WITH(read("x/c,p\n0.1,101325\n"), Contains("Name them"));
  CHECK_THROWS_WITH(read("x/c cp\n25 -1\n"), Contains("percent"));
  CHECK_THROWS_WITH(read("variables=x,cp\nzone i=3\n0.1 -1\n0.2 -1\n"),
                    Contains("line 2: the zone promises 3"));
  CHECK_THROWS_WITH(read("variables=x,cp\nzone i=2, f=block\n0.1 0.2\n-1 -1\n"), Contains("block order"));
  CHECK_THROWS_WITH(read("Nothing here\n"), Contains("has no line"));
}

TEST_CASE("the ONERA M6's pressures are seven sections", "[shared]") {
  const auto path = shared_file("viscous/m6_experiment_cp.dat");
  if (!path) return;
  const auto sets = io::read_measured(*path);
  REQUIRE(sets.size() == 7);
  CHECK(sets[0].points.size() == 34);
  CHECK(sets[0].points[0] == std::array{0.9503, 0.10141});
  CHECK(sets[6].points.size() == 45);
  CHECK_THAT(sets[6].name, Contains("Section 7"));
}

#include <catch2/catch.hpp>

#include <random>

#include <inlay/cli/case_grid.hpp>
#include <inlay/cli/command_line.hpp>
#include <inlay/mesh/error.hpp>

using namespace inlay;
using Catch::Contains;
using Words = std::vector<std::string>;

namespace {

cli::Case from_text(const std::string& text) { return cli::parse_case(text, "a.toml", "cases").common; }

cli::Case from_flags(Words words) {
  using enum cli::Group;
  const std::vector<cli::Command> commands{
      {"run", "", cli::key_flags({grid, flow, solver, adaptation, external})}};
  words.insert(words.begin(), "run");
  return cli::flag_case(cli::parse_command_line(commands, words).arguments);
}

}  // namespace

TEST_CASE("every default passes its own key's check") {
  for (const cli::Key& key : cli::all_keys()) {
    if (key.fallback.empty()) continue;
    cli::Case given;
    given.set(key.name, {key.fallback}, {});
    CHECK(given.literal(key.name) == cli::Case{}.literal(key.name));
  }
}

TEST_CASE("a value means the same however it is spelled") {
  for (const char* text : {"cells = \"56x24\"", "cells = [56, 24]", "Cells = '56 X 24'"}) {
    CHECK(from_text(text).word("cells") == "56x24");
  }
  for (const Words& words :
       {Words{"--moment-center", "-1,2,0"}, {"--moment-center", "-1", "2"}, {"--moment-center=-1, 2"}}) {
    CHECK(from_flags(words).numbers("moment_center") == std::vector<double>{-1, 2, 0});
  }
  CHECK(from_text("max-cells = 2e5").number("max_cells") == 200000);
  CHECK(from_flags({"--objective", "Lift,drag", "--objective", "lift"}).words("objective") ==
        Words{"lift", "drag"});
  CHECK(from_flags({"--petsc-options", "-flow_ksp_view -help"}).word("petsc_options") ==
        "-flow_ksp_view -help");
  CHECK(from_flags({"--solver-command", R"(["a b", "--c,d"])"}).words("solver_command") ==
        Words{"a b", "--c,d"});
  CHECK_FALSE(from_flags({"--no-estimate"}).truth("estimate"));
  CHECK(from_flags({"--point-vortex"}).truth("point_vortex"));
}

TEST_CASE("paths follow the case, and a section's name is no path") {
  const cli::Case settings = from_text("grid = ['a.cgns', '/b.cgns']\nsurface = 'NACA2412'");
  CHECK(settings.words("grid") == Words{"cases/a.cgns", "/b.cgns"});
  CHECK(settings.word("surface") == "NACA2412");
  CHECK(settings.files().size() == 2);
}

TEST_CASE("a grid from a flag displaces the case's airfoil") {
  cli::Case settings = from_text("airfoil = 'naca0012'\nmach = 0.3");
  settings.override_with(from_flags({"--grid", "wing.cgns"}));
  CHECK_FALSE(settings.has("airfoil"));
  CHECK(settings.number("mach") == 0.3);
}

TEST_CASE("boundaries keep the file's order, and flags come last") {
  cli::Case settings =
      from_text("[boundary]\nwing = 'wall'\n'a:b:jmin:25-89' = 'symmetry'\nimax = 'outflow'");
  settings.override_with(from_flags({"--boundary", "wing=slip_wall"}));
  const auto conditions = cli::read_options(settings, {}).conditions;
  REQUIRE(conditions.size() == 3);
  CHECK((conditions[0].block == "a:b" && conditions[0].face == "jmin"));
  CHECK(conditions[0].range == std::vector{25, 89});
  CHECK((conditions[1].block.empty() && conditions[1].kind == mesh::BoundaryKind::outflow));
  CHECK((conditions[2].name == "wing" && conditions[2].kind == mesh::BoundaryKind::slip_wall));
}

TEST_CASE("an error names the line and the cause") {
  CHECK_THROWS_WITH(from_text("\nmach = 0,8"), Contains("a.toml:2") && Contains("0,8"));
  CHECK_THROWS_WITH(from_text("mach = [1, 2]"), Contains("a.toml:1: mach needs one value"));
  CHECK_THROWS_WITH(from_text("max_cells = 9\nmax-cells = 8"), Contains("a.toml:2") && Contains("twice"));
  CHECK_THROWS_WITH(from_text("[flow]\nmach = 0.8"), Contains("top of the file"));
  CHECK_THROWS_WITH(from_text("[[run]]\ncycles = 1"), Contains("needs a name"));
}

TEST_CASE("a mutated case is read, or refused as bad input") {
  const std::string clean =
      "airfoil = \"naca0012\" # note\ncells = [56, 24]\nmach = 0.8\nobjective = [\"drag\", \"lift\"]\n"
      "moment_center = [0.25, 0, 0]\n[boundary]\n\"1:jmin:2-9\" = \"wall\"\n[[run]]\nname = \"a\"\ncycles = "
      "2\n";
  std::mt19937 random(1);
  int refused = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    std::string text = clean;
    for (int n = 0; n <= trial % 3; ++n) {
      text[random() % text.size()] = trial % 2 == 0 ? char(random()) : clean[random() % clean.size()];
    }
    if (trial % 5 == 0) text.resize(random() % text.size());
    try {
      cli::read_options(from_text(text), {});
    } catch (const InputError&) {
      ++refused;
    }
  }
  CHECK((refused > 1000 && refused < 3000));
}

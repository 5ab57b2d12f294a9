#include <inlay/cli/case_flags.hpp>
#include <inlay/cli/command_line.hpp>

#include "support/catch.hpp"

using namespace inlay;
using Words = std::vector<std::string>;

namespace {

job::Case from_text(const std::string& text) { return job::parse_case(text, "a.toml", "cases").common; }

job::Case from_flags(Words words) {
  using enum job::Group;
  const std::vector<cli::Command> commands{
      {"run", "", cli::key_flags({grid, flow, solver, adaptation, external})}};
  words.insert(words.begin(), "run");
  return cli::flag_case(cli::parse_command_line(commands, words).arguments);
}

}  // namespace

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

TEST_CASE("a grid from a flag displaces the case's airfoil") {
  job::Case settings = from_text("airfoil = 'naca0012'\nmach = 0.3");
  settings.override_with(from_flags({"--grid", "wing.cgns"}));
  CHECK_FALSE(settings.has("airfoil"));
  CHECK(settings.number("mach") == 0.3);
}

TEST_CASE("boundaries keep the file's order, and flags come last") {
  job::Case settings =
      from_text("[boundary]\nwing = 'wall'\n'a:b:jmin:25-89' = 'symmetry'\nimax = 'outflow'");
  settings.override_with(from_flags({"--boundary", "wing=slip_wall"}));
  const auto conditions = job::read_options(settings, {}).conditions;
  REQUIRE(conditions.size() == 3);
  CHECK((conditions[0].block == "a:b" && conditions[0].face == "jmin"));
  CHECK(conditions[0].range == std::vector{25, 89});
  CHECK((conditions[1].block.empty() && conditions[1].kind == mesh::BoundaryKind::outflow));
  CHECK((conditions[2].name == "wing" && conditions[2].kind == mesh::BoundaryKind::slip_wall));
}

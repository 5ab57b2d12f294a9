#include <random>

#include <inlay/job/case_grid.hpp>
#include <inlay/mesh/error.hpp>

#include "support/catch.hpp"

using namespace inlay;
using Words = std::vector<std::string>;

namespace {

job::Case from_text(const std::string& text) { return job::parse_case(text, "a.toml", "cases").common; }

}  // namespace

TEST_CASE("every default passes its own key's check") {
  for (const job::Key& key : job::all_keys()) {
    if (key.fallback.empty()) continue;
    job::Case given;
    given.set(key.name, {key.fallback}, {});
    CHECK(given.literal(key.name) == job::Case{}.literal(key.name));
  }
}

TEST_CASE("paths follow the case, and a section's name is no path") {
  const job::Case settings = from_text("grid = ['a.cgns', '/b.cgns']\nsurface = 'NACA2412'");
  CHECK(settings.words("grid") == Words{"cases/a.cgns", "/b.cgns"});
  CHECK(settings.word("surface") == "NACA2412");
  CHECK(settings.files().size() == 2);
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
      job::read_options(from_text(text), {});
    } catch (const InputError&) {
      ++refused;
    }
  }
  CHECK((refused > 1000 && refused < 3000));
}

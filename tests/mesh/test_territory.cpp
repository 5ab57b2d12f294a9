#include <inlay/mesh/ranks/fetch.hpp>

#include <random>

#include "support/catch.hpp"

using namespace inlay::mesh;

namespace {

double label(int block, const Index& at) { return 1e6 * block + 1e4 * at[2] + 1e2 * at[1] + at[0]; }

/// Two roots, and a patch that halves two axes of the first.
Grid labelled_grid() {
  Grid grid;
  grid.blocks = {Block("a", {37, 20, 9}, 3), Block("b", {5, 3, 2}, 3), Block("patch", {40, 7, 6}, 3)};
  grid.blocks[2].patch = {0, 1, {{10, 4, 2}, {50, 18, 8}}, {0, 1, 0}};
  for (int b = 0; b < 3; ++b) {
    for (const Index node : grid.blocks[b].nodes) grid.blocks[b].point(node) = {label(b, node), 1, 2};
  }
  return grid;
}

/// Many thin tiles of the roots, dealt in turn.
Territory striped(const Comm& comm, const Grid& grid) {
  std::vector<Tile> tiles{{1, grid.blocks[1].cells, comm.size() - 1}};
  for (int i = 0; i < 37; ++i) tiles.push_back({0, {{i, 0, 0}, {i + 1, 20, 9}}, i % comm.size()});
  return {comm, grid, tiles};
}

}  // namespace

TEST_CASE("each cell has one owner, and a patch's cell has that of its root cell", "[mpi]") {
  const Comm comm = Comm::world();
  const Grid grid = labelled_grid();
  for (const Territory& territory : {Territory::by_cells(comm, grid), striped(comm, grid)}) {
    std::int64_t owned = 0, wrong = 0;
    for (const Tile& tile : territory.own()) {
      owned += tile.cells.size();
      for (const Index at : tile.cells) wrong += int(territory.owner({tile.block, at}) != comm.rank());
    }
    CHECK(comm.sum(owned) == grid.cell_count());
    CHECK(wrong == 0);
  }
  const Territory territory = striped(comm, grid);
  for (int i = 0; i < 40; ++i) CHECK(territory.owner({2, {i, 3, 5}}) == (5 + i / 2) % comm.size());
}

TEST_CASE("any window of nodes and values comes from ranks that hold only their own", "[mpi]") {
  const Comm comm = Comm::world();
  const Grid whole = labelled_grid();
  std::mt19937 random(comm.rank());
  for (const Territory& territory : {Territory::by_cells(comm, whole), striped(comm, whole)}) {
    const Grid grid = fetch_grid(territory, whole, territory.window());
    Field field = field_on(territory.window(), 2, -1.0);
    for (const auto& [block, cells, rank] : territory.own()) {
      for (const Index at : cells) field.values({block, at})[1] = label(block, at);
    }
    Window window = whole_window(whole);
    for (Box& box : window) {
      for (int a = 0; a < 3; ++a) box.lo[a] = int(random() % box.hi[a]);
    }
    const Grid nodes = fetch_grid(territory, grid, window);
    const Field values = fetch_field(territory, field, window);
    refresh(territory, field);
    std::int64_t wrong = 0;
    for (int b = 0; b < 3; ++b) {
      for (const Index at : nodes_of(window[b], 3)) wrong += int(nodes.blocks[b].point(at).x != label(b, at));
      for (const Index at : window[b]) wrong += int(values.values({b, at})[1] != label(b, at));
      for (const Index at : field.boxes[b]) wrong += int(field.values({b, at})[1] != label(b, at));
    }
    CHECK(wrong == 0);

    struct Question {
      CellRef cell;
    };
    const std::vector<Question> questions{{{0, {36, 0, 8}}}, {{1, {}}}, {{2, {comm.rank(), 1, 1}}}};
    const auto replies = ask_owners(territory, std::span(questions), [&](const Question& question) {
      return territory.owner(question.cell) == comm.rank() ? field.values(question.cell)[1] : -1;
    });
    CHECK(replies == std::vector{label(0, {36, 0, 8}), label(1, {}), label(2, {comm.rank(), 1, 1})});
  }
}

#pragma once

#include <inlay/mesh/ranks/territory.hpp>

// Copies of other ranks' nodes and values. All is collective, and each rank asks for what it likes. A field
// or a grid that is read must hold the rank's own tiles.
namespace inlay::mesh {

/// An array with an item for each index of a box.
template <class Byte>
struct BoxBytes {
  Byte* start = nullptr;
  Box box;
};

/// Fills `target(n)` on the cells of `wanted[n]`, from `source(block)` on their owners. With a `node_dim`
/// above zero, the items belong to the nodes of those cells, in that many dimensions.
void fetch_bytes(const Territory& territory, std::span<const BlockBox> wanted, int item_bytes, int node_dim,
                 const std::function<BoxBytes<const std::byte>(int)>& source,
                 const std::function<BoxBytes<std::byte>(int)>& target);

/// A box for each block, in their order.
std::vector<BlockBox> boxes_of(const Window& window);

/// Fills `into`, whose arrays cover `wanted` and may be those of `field`.
template <class T>
void fetch_into(const Territory& territory, const PerCell<T>& field, std::span<const BlockBox> wanted,
                std::span<std::vector<T>> into) {
  fetch_bytes(
      territory, wanted, int(field.components * sizeof(T)), 0,
      [&](int b) { return BoxBytes{std::as_bytes(std::span(field.blocks[b])).data(), field.boxes[b]}; },
      [&](int n) { return BoxBytes{std::as_writable_bytes(std::span(into[n])).data(), wanted[n].cells}; });
}

/// The values in each of `wanted`.
template <class T>
std::vector<std::vector<T>> fetch_values(const Territory& territory, const PerCell<T>& field,
                                         std::span<const BlockBox> wanted) {
  std::vector<std::vector<T>> values;
  for (const BlockBox& box : wanted) values.emplace_back(box.cells.size() * field.components);
  fetch_into(territory, field, wanted, std::span(values));
  return values;
}

/// The same field on another window.
template <class T>
PerCell<T> fetch_field(const Territory& territory, const PerCell<T>& field, const Window& window) {
  PerCell<T> copy = field_on<T>(window, field.components);
  fetch_into(territory, field, boxes_of(window), std::span(copy.blocks));
  return copy;
}

/// Overwrites the copies in `field` with their owners' values.
template <class T>
void refresh(const Territory& territory, PerCell<T>& field) {
  if (territory.comm().size() > 1)
    fetch_into(territory, field, boxes_of(field.boxes), std::span(field.blocks));
}

/// For each of `wanted`, a block that has its `cells`, and the `nodes` and `points` of that box alone.
std::vector<Block> fetch_nodes(const Territory& territory, const Grid& grid,
                               std::span<const BlockBox> wanted);

/// The same grid, with the nodes of another window.
Grid fetch_grid(const Territory& territory, const Grid& grid, const Window& window);

/// Takes each question to the owner of its `cell`, and returns what `answer(question)` gives there.
template <class Question, class Answer>
auto ask_owners(const Territory& territory, std::span<const Question> questions, const Answer& answer) {
  using Reply = std::invoke_result_t<Answer, const Question&>;
  const Comm& comm = territory.comm();
  std::vector<int> owners;
  std::vector<std::vector<Question>> asked(comm.size());
  for (const Question& question : questions)
    asked[owners.emplace_back(territory.owner(question.cell))].push_back(question);
  asked = comm.all_to_all(std::move(asked));
  std::vector<std::vector<Reply>> replies(comm.size());
  comm.together([&] {
    for (int r = 0; r < comm.size(); ++r) {
      for (const Question& question : asked[r]) replies[r].push_back(answer(question));
    }
  });
  replies = comm.all_to_all(std::move(replies));
  std::vector<Reply> in_order;
  std::vector<std::size_t> taken(comm.size());
  for (const int r : owners) in_order.push_back(replies[r][taken[r]++]);
  return in_order;
}

}  // namespace inlay::mesh

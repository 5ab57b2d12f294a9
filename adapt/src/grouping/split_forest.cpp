#include "grouping/split_forest.hpp"

namespace inlay::adapt {
namespace {

struct Letter {
  int from = 0, to = 0;
  SplitTree::Requirement requirement;
};

}  // namespace

void SplitForest::balance() {
  pass_on_news();
  do {
    for (SplitTree& tree : trees_) tree.balance();
  } while (pass_on_news());
}

/// Returns whether any tree had news for another.
bool SplitForest::pass_on_news() {
  const mesh::Comm& comm = districts_.comm();
  const auto root_cells = [&](const mesh::Patch& region) {
    return coarsened(region.box, dim_, region.level);
  };
  std::vector<std::vector<Letter>> outgoing(comm.size());
  for (int place = 0; place < trees_.size(); ++place) {
    const int from = districts_.own()[place].number;
    const std::vector<SplitTree::Requirement> news = trees_[place].take_news();
    mesh::Window touched(districts_.reach(from).size());
    for (const auto& [region, levels] : news)
      touched[region.root] = hull(touched[region.root], root_cells(region));
    const auto apart = [](const mesh::Box& a, const mesh::Box& b) { return intersection(a, b).empty(); };
    for (int to = 0; to < districts_.count(); ++to) {
      if (to == from || std::ranges::equal(touched, districts_.reach(to), apart)) continue;
      for (const SplitTree::Requirement& one : news) {
        if (!apart(root_cells(one.region), districts_.reach(to)[one.region.root]))
          outgoing[districts_.rank_of(to)].push_back({from, to, one});
      }
    }
  }
  std::vector<Letter> letters;
  for (const auto& some : comm.all_to_all(std::move(outgoing)))
    letters.insert(letters.end(), some.begin(), some.end());
  std::ranges::stable_sort(letters, {}, &Letter::from);
  for (const Letter& letter : letters) trees_[districts_.place_of(letter.to)].accept(letter.requirement);
  return comm.any(!letters.empty());
}

int SplitForest::depth() const {
  int deepest = 0;
  for (const SplitTree& tree : trees_) deepest = std::max(deepest, tree.depth());
  return int(districts_.comm().max(deepest));
}

}  // namespace inlay::adapt

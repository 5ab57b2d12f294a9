#include <inlay/job/words.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace inlay::job {
namespace {

/// Insertions, deletions, replacements and swaps of neighbours.
int edit_distance(const std::string& a, const std::string& b) {
  std::vector cost(a.size() + 1, std::vector<int>(b.size() + 1));
  for (int i = 0; i <= a.size(); ++i) {
    for (int j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] =
          std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + int(a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

}  // namespace

std::optional<double> parse_number(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc{} || end != word.data() + word.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::optional<std::int64_t> parse_integer(std::string_view word) {
  constexpr double largest_exact = 9e15;
  const auto value = parse_number(word);
  if (!value || *value != std::floor(*value) || std::abs(*value) > largest_exact) return std::nullopt;
  return std::int64_t(*value);
}

std::vector<std::string> split(std::string_view text, std::string_view separators) {
  std::vector<std::string> pieces;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find_first_of(separators, start), text.size());
    if (end > start) pieces.emplace_back(text.substr(start, end - start));
    start = end + 1;
  }
  return pieces;
}

std::string lower_case(std::string text) {
  for (char& letter : text) letter = char(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

std::string nearest(const std::string& word, const std::vector<std::string>& candidates) {
  const std::string typed = lower_case(word.substr(0, 100));
  const auto distance = [&](const std::string& candidate) {
    const double edits = edit_distance(typed, lower_case(candidate));
    // A shortened or lengthened name is a likelier slip than its many edits suggest.
    const bool part = typed.size() >= 3 && (candidate.starts_with(typed) || typed.starts_with(candidate));
    return part ? edits / 8 + 1 : edits;
  };
  return candidates.empty() ? "" : *std::ranges::min_element(candidates, {}, distance);
}

std::string suggestion(const std::string& word, const std::vector<std::string>& candidates) {
  return candidates.empty() ? "" : " Did you mean \"" + nearest(word, candidates) + "\"?";
}

}  // namespace inlay::job

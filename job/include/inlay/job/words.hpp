#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace inlay::job {

/// The finite number that the whole of `word` spells.
std::optional<double> parse_number(std::string_view word);

/// The whole number that `word` spells, as 200000 or as 2e5.
std::optional<std::int64_t> parse_integer(std::string_view word);

/// The pieces between any of `separators`, without empty ones.
std::vector<std::string> split(std::string_view text, std::string_view separators);

std::string lower_case(std::string text);

/// The candidate that is fewest edits from `word`.
std::string nearest(const std::string& word, const std::vector<std::string>& candidates);

/// ` Did you mean "nearest"?`, to end a message with. Empty if there are no candidates.
std::string suggestion(const std::string& word, const std::vector<std::string>& candidates);

}  // namespace inlay::job

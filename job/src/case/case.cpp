#include <inlay/job/case.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include <inlay/geometry/section.hpp>
#include <inlay/io/limits.hpp>
#include <inlay/job/example_cases.hpp>
#include <inlay/job/words.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::job {
namespace {

using Words = std::vector<std::string>;

const Key& key_named(const std::string& name) {
  const Key* key = find_key(name);
  if (key == nullptr) throw std::logic_error("No key is named " + name);
  return *key;
}

std::string checked_number(const Key& key, const std::string& word) {
  const auto value = parse_number(word);
  if (!value) throw InputError(fmt::format("needs a number, not {}.", quoted_text(word)));
  if (key.kind == Kind::integer && !parse_integer(word)) {
    throw InputError(fmt::format("needs a whole number, not {}.", word));
  }
  const auto [lo, hi, open] = key.range;
  if (*value < lo || *value > hi || (open && *value == lo)) {
    throw InputError(fmt::format("must be {} {}{}, not {}.", open ? "above" : "at least", lo,
                                 std::isfinite(hi) ? fmt::format(" and at most {}", hi) : "", word));
  }
  return fmt::format("{}", *value);
}

std::string checked_choice(const Key& key, const std::string& word) {
  std::string choice = lower_case(word);
  std::ranges::replace(choice, '-', '_');
  if (choice == "sa") choice = "spalart_allmaras";
  const Words choices = split(key.value, "|");
  if (std::ranges::count(choices, choice) > 0) return choice;
  throw InputError(fmt::format("cannot be {}. The choices are {}.{}", quoted_text(word),
                               fmt::join(choices, ", "), suggestion(word, choices)));
}

std::string checked_size(const std::string& word) {
  std::vector<std::int64_t> counts;
  for (const std::string& count : split(word, "xX×*, ")) counts.push_back(parse_integer(count).value_or(0));
  if (counts.size() < 2 || counts.size() > 3 || std::ranges::min(counts) < 1) {
    throw InputError(fmt::format("needs cell counts such as 219x96, not {}.", quoted_text(word)));
  }
  if (std::ranges::max(counts) >= io::max_nodes_per_direction) {
    throw InputError(
        fmt::format("is over the limit of {} nodes in one direction.", io::max_nodes_per_direction));
  }
  return fmt::format("{}", fmt::join(counts, "x"));
}

bool is_file(const Key& key, const std::string& word) {
  return key.kind == Kind::paths ||
         ((key.kind == Kind::shape || key.kind == Kind::shapes) && !geometry::named_section(word));
}

std::string checked_word(const Key& key, const std::string& word, const std::string& folder) {
  if (is_file(key, word)) {
    if (word.empty()) throw InputError("needs a file.");
    return (std::filesystem::path(folder) / word).string();
  }
  switch (key.kind) {
    case Kind::truth:
      if (word != "true" && word != "false") throw InputError("must be true or false.");
      return word;
    case Kind::integer:
    case Kind::number:
    case Kind::point:
    case Kind::numbers:
      return checked_number(key, word);
    case Kind::size:
      return checked_size(word);
    case Kind::choice:
    case Kind::choices:
      return checked_choice(key, word);
    case Kind::pairs:
      if (word.find('=') != std::string::npos) return word;
      throw InputError(fmt::format("needs {}, not {}.", key.value, quoted_text(word)));
    default:
      return word;
  }
}

/// The numbers of a list whose items may be ranges, as in "-4:16:2".
Words expanded_ranges(const Words& items) {
  constexpr int most_numbers = 10000;
  Words numbers;
  for (const std::string& item : items) {
    if (item.find(':') == std::string::npos) {
      numbers.push_back(item);
      continue;
    }
    std::vector<double> parts;
    for (const std::string& part : split(item, ":")) parts.push_back(parse_number(part).value_or(NAN));
    const double steps = parts.size() == 3 ? (parts[1] - parts[0]) / parts[2] : NAN;
    if (!(steps >= 0 && steps < most_numbers)) {
      throw InputError(fmt::format(
          "needs a range as FIRST:LAST:STEP, such as -4:16:2, with fewer than {} steps that lead from the "
          "first to the last, not {}.",
          most_numbers, quoted_text(item)));
    }
    // Both ends count, also where the last step is a short one. Twelve digits hide the sum's round-off.
    for (int n = 0; n < steps - 1e-9; ++n) {
      const double value = parts[0] + n * parts[2];
      numbers.push_back(fmt::format("{:.12g}", std::abs(value) < 1e-9 * std::abs(parts[2]) ? 0 : value));
    }
    numbers.push_back(fmt::format("{}", parts[1]));
  }
  return numbers;
}

Words checked_words(const Key& key, Words words, const std::string& folder) {
  const std::string joined = fmt::format("{}", fmt::join(words, ","));
  if (key.kind == Kind::size) words = {joined};
  if (key.kind == Kind::point || key.kind == Kind::choices) words = split(joined, ", ()[]");
  if (key.kind == Kind::numbers) words = expanded_ranges(split(joined, ", ()[]"));
  if (key.kind == Kind::point) {
    if (words.size() != 2 && words.size() != 3)
      throw InputError("needs two or three numbers, such as 0.25,0,0.");
    words.resize(3, "0");
  } else if (words.empty() ? key.kind != Kind::pairs : words.size() > 1 && !key.repeatable()) {
    throw InputError(fmt::format("needs one value, not {}.", words.size()));
  }
  Words checked;
  for (const std::string& word : words) {
    std::string value = checked_word(key, word, folder);
    if (key.kind != Kind::choices || std::ranges::count(checked, value) == 0)
      checked.push_back(std::move(value));
  }
  return checked;
}

}  // namespace

void Case::set(const std::string& key, Words words, Origin origin) {
  try {
    words = checked_words(key_named(key), std::move(words), origin.folder);
  } catch (const InputError& error) {
    throw InputError(origin.place + " " + error.what());
  }
  entries_[key] = {std::move(words), std::move(origin)};
}

void Case::resolve(const std::string& key, const std::string& word) {
  if (!has(key)) set(key, {word}, origin(key));
}

void Case::override_with(const Case& other) {
  if (other.has("airfoil") || other.has("generate")) erase("grid");
  if (other.has("grid")) {
    for (const char* key : {"airfoil", "generate"}) erase(key);
  }
  for (const auto& [key, entry] : other.entries_) {
    Words words = key_named(key).kind == Kind::pairs ? this->words(key) : Words{};
    words.insert(words.end(), entry.words.begin(), entry.words.end());
    entries_[key] = {words, entry.origin};
  }
}

Words Case::words(const std::string& key) const {
  return has(key) ? entries_.at(key).words : split(key_named(key).fallback, ",");
}

std::string Case::word(const std::string& key) const {
  const Words all = words(key);
  return all.empty() ? "" : all.front();
}

std::optional<double> Case::number(const std::string& key) const { return parse_number(word(key)); }

std::vector<double> Case::numbers(const std::string& key) const {
  std::vector<double> values;
  for (const std::string& word : words(key)) {
    for (const std::string& piece : split(word, "x")) values.push_back(parse_number(piece).value());
  }
  return values;
}

std::vector<int> Case::choices(const std::string& key) const {
  const Words all = split(key_named(key).value, "|");
  std::vector<int> places;
  for (const std::string& word : words(key))
    places.push_back(int(std::ranges::find(all, word) - all.begin()));
  return places;
}

std::vector<std::pair<std::string, std::string>> Case::pairs(const std::string& key) const {
  std::vector<std::pair<std::string, std::string>> all;
  for (const std::string& word : words(key)) {
    const std::string name = word.substr(0, word.rfind('='));
    std::erase_if(all, [&](const auto& pair) { return pair.first == name; });
    all.emplace_back(name, word.substr(name.size() + 1));
  }
  return all;
}

Case::Origin Case::origin(const std::string& key) const {
  return has(key) ? entries_.at(key).origin : Origin{key};
}

void Case::refuse(const std::string& key, const std::string& problem) const {
  throw InputError(origin(key).place + " " + problem);
}

std::string Case::literal(const std::string& name) const {
  const Key& key = key_named(name);
  Words items = words(name);
  if (items.empty()) return "null";
  if (key.kind == Kind::pairs) {
    items.clear();
    for (const auto& [left, right] : pairs(name))
      items.push_back(quoted_text(left) + ": " + quoted_text(right));
    return fmt::format("{{{}}}", fmt::join(items, ", "));
  }
  const bool bare = key.kind == Kind::truth || key.kind == Kind::integer || key.kind == Kind::number ||
                    key.kind == Kind::point || key.kind == Kind::numbers;
  if (!bare) std::ranges::transform(items, items.begin(), quoted_text);
  const bool list = key.kind == Kind::shapes ? items.size() > 1 : key.repeatable() || key.kind == Kind::point;
  return list ? fmt::format("[{}]", fmt::join(items, ", ")) : items[0];
}

std::string Case::json(const Groups& groups) const {
  Words members;
  for (const Key& key : all_keys()) {
    if (std::ranges::count(groups, key.group) > 0)
      members.push_back(quoted_text(key.name) + ": " + literal(key.name));
  }
  return fmt::format("{{{}}}", fmt::join(members, ", "));
}

std::multimap<std::string, std::string> Case::files() const {
  std::multimap<std::string, std::string> paths;
  for (const auto& [key, entry] : entries_) {
    for (const std::string& word : entry.words) {
      if (is_file(key_named(key), word)) paths.emplace(key, word);
    }
  }
  return paths;
}

}  // namespace inlay::job

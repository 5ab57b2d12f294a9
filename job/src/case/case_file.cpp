#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <filesystem>

#include <inlay/io/text.hpp>
#include <inlay/job/case.hpp>
#include <inlay/job/words.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::job {
namespace {

constexpr std::size_t longest_line =
    8000;  // Also bounds the depth of a dotted key, which the parser does not.

struct Item {
  std::string name;
  const toml::node* node = nullptr;
  toml::source_position at;
};

std::vector<Item> in_file_order(const toml::table& table) {
  std::vector<Item> items;
  for (const auto& [key, node] : table) items.push_back({std::string(key.str()), &node, key.source().begin});
  std::ranges::sort(items, [](const Item& a, const Item& b) { return a.at < b.at; });
  return items;
}

std::string key_spelling(const std::string& name) {
  std::string key = lower_case(name);
  std::ranges::replace(key, '-', '_');
  return key;
}

std::string scalar_word(const toml::node& node, const std::string& place) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
  if (const auto* real = node.as_floating_point()) return fmt::format("{}", real->get());
  if (const auto* truth = node.as_boolean()) return truth->get() ? "true" : "false";
  throw InputError(place + " needs a number or a quoted text.");
}

std::vector<std::string> words_of(const Key& key, const toml::node& node, const std::string& place) {
  std::vector<std::string> words;
  if (const auto* table = node.as_table(); table != nullptr && key.kind == Kind::pairs) {
    for (const Item& item : in_file_order(*table)) {
      if (item.node->is_table())
        throw InputError(fmt::format("{}: put the name \"{}...\" in quotes.", place, item.name));
      words.push_back(item.name + "=" + scalar_word(*item.node, place));
    }
  } else if (const auto* array = node.as_array()) {
    for (const toml::node& element : *array) words.push_back(scalar_word(element, place));
  } else if (node.is_table()) {
    throw InputError(place + " takes a value, and cannot be a heading. Keys stand at the top of the file.");
  } else {
    words.push_back(scalar_word(node, place));
  }
  return words;
}

class Parser {
 public:
  Parser(std::string source, std::string folder) : source_(std::move(source)), folder_(std::move(folder)) {}

  CaseFile parse(const std::string& text) const {
    CaseFile file;
    const toml::table table = parse_toml(text);
    for (const Item& item : in_file_order(table)) {
      const std::string name = key_spelling(item.name);
      if ((name == "run" || name == "flow") && item.node->is_array_of_tables()) {
        (name == "run" ? file.runs : file.flows) = named_cases(item);
      } else {
        add(file.common, item);
      }
    }
    return file;
  }

 private:
  std::string line_of(const toml::source_position& at) const {
    return fmt::format("{}:{}:", source_, at.line);
  }

  toml::table parse_toml(const std::string& text) const {
    const auto lines = io::split_lines(text);
    for (std::size_t n = 0; n < lines.size(); ++n) {
      if (lines[n].size() <= longest_line) continue;
      throw InputError(fmt::format("{}:{}: the line is longer than {} bytes.", source_, n + 1, longest_line));
    }
    try {
      return toml::parse(text);
    } catch (const toml::parse_error& error) {
      // Quotes and minus signs pasted from a document.
      if (const std::string plain = io::plain_punctuation(text); plain != text) return parse_toml(plain);
      const toml::source_position at = error.source().begin;
      const std::string_view line = at.line > 0 && at.line <= lines.size() ? lines[at.line - 1] : "";
      throw InputError(
          fmt::format("{} cannot read {}. {}. A case is TOML, with lines such as mach = 0.8 and "
                      "airfoil = \"naca0012\".",
                      line_of(at), io::excerpt(line), error.description()));
    }
  }

  void add(Case& settings, const Item& item) const {
    const Key* key = find_key(key_spelling(item.name));
    if (key == nullptr) {
      std::vector<std::string> names;
      for (const Key& known : all_keys()) names.push_back(known.name);
      throw InputError(fmt::format("{} unknown {} {}.{}{}", line_of(item.at),
                                   item.node->is_table() ? "heading" : "key", quoted_text(item.name),
                                   suggestion(item.name, names),
                                   item.node->is_table() ? " Keys stand at the top of the file." : ""));
    }
    const std::string place = line_of(item.at) + " " + key->name;
    if (settings.has(key->name)) throw InputError(place + " is given twice.");
    settings.set(key->name, words_of(*key, *item.node, place), {place, folder_});
  }

  std::vector<Case> named_cases(const Item& tables) const {
    std::vector<Case> cases;
    for (const toml::node& table : *tables.node->as_array()) {
      const std::string place = line_of(table.source().begin);
      Case settings;
      for (const Item& item : in_file_order(*table.as_table())) {
        if (key_spelling(item.name) == "name") {
          settings.name = scalar_word(*item.node, place + " name");
        } else {
          add(settings, item);
        }
      }
      if (settings.name.empty() || std::ranges::count(cases, settings.name, &Case::name) > 0) {
        throw InputError(fmt::format("{} each [[{}]] needs a name of its own.", place, tables.name));
      }
      cases.push_back(std::move(settings));
    }
    return cases;
  }

  std::string source_, folder_;
};

}  // namespace

CaseFile parse_case(const std::string& text, const std::string& source, const std::string& folder) {
  return Parser(source, folder).parse(text);
}

CaseFile read_case_file(const std::string& path) {
  if (const std::string start = io::read_bytes(path, 4096); !start.empty() && !io::is_text(start)) {
    throw InputError(fmt::format("{}: a case is a TOML text file. Give a grid as --grid {}.", path, path));
  }
  CaseFile file = parse_case(io::read_text(path), path, std::filesystem::path(path).parent_path().string());
  file.common.file = path;
  return file;
}

}  // namespace inlay::job

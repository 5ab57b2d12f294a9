#include <inlay/cli/commands.hpp>

#include <fmt/format.h>

#include <inlay/job/words.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::cli {

std::vector<std::string> Arguments::texts(const std::string& name) const {
  return has(name) ? given.at(name) : std::vector<std::string>{};
}

std::optional<std::string> Arguments::text(const std::string& name) const {
  const auto all = texts(name);
  return all.empty() ? std::nullopt : std::optional(all.back());
}

std::optional<double> Arguments::number(const std::string& name) const {
  const auto word = text(name);
  if (!word) return std::nullopt;
  if (const auto value = job::parse_number(*word)) return value;
  throw InputError(fmt::format("{} needs a number, not \"{}\".", name, *word));
}

std::optional<std::int64_t> Arguments::integer(const std::string& name) const {
  const auto word = text(name);
  if (!word) return std::nullopt;
  if (const auto value = job::parse_integer(*word)) return value;
  throw InputError(fmt::format("{} needs a whole number, not \"{}\".", name, *word));
}

}  // namespace inlay::cli

#include <inlay/io/text.hpp>

#include <iconv.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <memory>

#include <fmt/format.h>

#include <inlay/io/limits.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::io {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t sample_size = 4096;
constexpr char end_of_file_mark = '\x1a';

/// The name of the encoding if it has two or four bytes to a character, else null.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  const std::size_t pairs = std::min(bytes.size(), sample_size) / 2;
  std::size_t little = 0, big = 0;
  for (std::size_t n = 0; n < pairs; ++n) {
    little += bytes[2 * n] != 0 && bytes[2 * n + 1] == 0;
    big += bytes[2 * n] == 0 && bytes[2 * n + 1] != 0;
  }
  if (10 * little > 9 * pairs) return "UTF-16LE";
  return 10 * big > 9 * pairs ? "UTF-16BE" : nullptr;
}

/// Converts to UTF-8. A unit that is not of that encoding becomes "?", and clears `valid`.
std::string convert(std::string_view bytes, std::string_view encoding, bool& valid) {
  const iconv_t converter = iconv_open("UTF-8", encoding.data());
  if (converter == iconv_t(-1)) throw RunError(fmt::format("This system cannot decode {} text.", encoding));
  const std::size_t unit = encoding.starts_with("UTF-32") ? 4 : encoding.starts_with("UTF-16") ? 2 : 1;
  std::string text(3 * bytes.size() / unit + 4, '\0');
  char* from = const_cast<char*>(bytes.data());
  char* to = text.data();
  std::size_t left = bytes.size(), room = text.size();
  valid = true;
  while (iconv(converter, &from, &left, &to, &room) == std::size_t(-1)) {
    valid = false;
    if (errno != EILSEQ || left < unit || room == 0) break;
    from += unit, left -= unit;
    *to++ = '?', --room;
  }
  iconv_close(converter);
  text.resize(text.size() - room);
  return text;
}

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
}

void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t n = 0; n < text.size(); ++n) {
    if (text[n] != '\r') {
      text[kept++] = text[n];
      continue;
    }
    // Text that was converted for Windows twice ends its lines with two returns and a line feed.
    const std::string_view rest = std::string_view(text).substr(n + 1);
    if (!rest.starts_with('\n') && !rest.starts_with("\r\n")) text[kept++] = '\n';
  }
  text.resize(kept);
}

}  // namespace

std::string read_bytes(const std::string& path, std::int64_t limit) {
  const auto failure = [&](const char* cause) {
    return InputError(fmt::format("{}: cannot be read: {}.", path, cause));
  };
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) throw failure(std::strerror(errno));
  if (S_ISDIR(status.st_mode)) throw failure("it is a folder");
  if (!S_ISREG(status.st_mode)) throw failure("it is not a plain file");
  const std::int64_t size = std::min<std::int64_t>(status.st_size, limit);
  require_memory(2.0 * double(size), path + ": reading it");
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) throw failure(std::strerror(errno));
  std::string bytes(size, '\0');
  bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file.get()));
  if (std::ferror(file.get()) != 0) throw failure(std::strerror(errno));
  return bytes;
}

bool is_text(std::string_view bytes) {
  const std::string sample = decode_text(std::string(bytes.substr(0, sample_size)));
  const auto controls =
      std::ranges::count_if(sample, [](unsigned char c) { return c < ' ' && (c < '\t' || c > '\r'); });
  return sample.find('\0') == std::string::npos && 50 * std::size_t(controls) <= sample.size() &&
         (!sample.empty() || bytes.find('\0') == std::string::npos);
}

std::string decode_text(std::string bytes) {
  constexpr std::string_view mark = "\xef\xbb\xbf";
  bool valid = true;
  if (const char* encoding = wide_encoding(bytes)) {
    bytes = convert(bytes, encoding, valid);
  } else if (!is_ascii(bytes)) {
    std::string text = convert(bytes, "UTF-8", valid);
    bytes = valid || bytes.starts_with(mark) ? std::move(text) : convert(bytes, "WINDOWS-1252", valid);
  }
  while (bytes.starts_with(mark)) bytes.erase(0, mark.size());
  while (bytes.ends_with(end_of_file_mark) || bytes.ends_with('\0')) bytes.pop_back();
  if (bytes.find('\r') != std::string::npos) unify_line_ends(bytes);
  return bytes;
}

std::string read_text(const std::string& path) {
  std::string bytes = read_bytes(path);
  if (!is_text(bytes)) throw InputError(fmt::format("{}: is not a text file.", path));
  return decode_text(std::move(bytes));
}

std::string plain_punctuation(std::string text) {
  if (is_ascii(text)) return text;
  constexpr std::pair<std::string_view, std::string_view> forms[] = {
      {"\u2212", "-"}, {"\u2013", "-"},  {"\u00a0", " "}, {"\u202f", " "}, {"\u2009", " "},
      {"\u3000", " "}, {"\u2018", "'"},  {"\u2019", "'"}, {"\u200b", ""},  {"\ufeff", ""},
      {"\u2011", "-"}, {"\u201c", "\""}, {"\u201d", "\""}};
  std::string plain;
  for (std::string_view rest = text; !rest.empty();) {
    const auto* form = std::ranges::find_if(forms, [&](const auto& f) { return rest.starts_with(f.first); });
    const bool found = form != std::end(forms);
    plain += found ? form->second : rest.substr(0, 1);
    rest.remove_prefix(found ? form->first.size() : 1);
  }
  return plain;
}

std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    lines.push_back(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(text.size(), lines.back().size() + 1));
  }
  return lines;
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> words;
  for (auto start = text.find_first_not_of(separators); start != std::string::npos;) {
    const auto end = text.find_first_of(separators, start);
    words.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(separators, end);
  }
  return words;
}

std::string_view trimmed(std::string_view text, std::string_view padding) {
  const auto start = text.find_first_not_of(padding);
  if (start == std::string::npos) return {};
  return text.substr(start, text.find_last_not_of(padding) + 1 - start);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? char(c - 'A' + 'a') : c;
  return lower;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 48;
  text = trimmed(text);
  std::string shown(text.substr(0, longest));
  for (char& c : shown) c = c == '\t' ? ' ' : c >= ' ' && c <= '~' ? c : '?';
  return '"' + shown + (text.size() > longest ? "...\"" : "\"");
}

std::optional<double> parse_real(std::string_view word) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  double value = 0;
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc{} || !std::isfinite(value)) return std::nullopt;
  const std::string_view mantissa = word.substr(0, stop - word.data());
  std::string_view exponent = word.substr(mantissa.size());
  if (exponent.empty()) return value;
  if (mantissa.find_first_of("eE") != std::string::npos) return std::nullopt;
  const bool lettered = exponent[0] == 'D' || exponent[0] == 'd';
  const bool three_digits = exponent.size() == 4 && (exponent[0] == '+' || exponent[0] == '-') &&
                            mantissa.find('.') != std::string::npos;
  if (!lettered && !three_digits) return std::nullopt;
  if (lettered) exponent.remove_prefix(1);
  const std::string usual = std::string(mantissa) + 'e' + std::string(exponent);
  const auto again = std::from_chars(usual.data(), usual.data() + usual.size(), value);
  if (again.ec != std::errc{} || again.ptr != usual.data() + usual.size()) return std::nullopt;
  return value;
}

std::optional<int> parse_integer(std::string_view word) {
  const auto value = parse_real(word);
  if (!value || std::abs(*value) > INT32_MAX || *value != std::floor(*value)) return std::nullopt;
  return int(*value);
}

}  // namespace inlay::io

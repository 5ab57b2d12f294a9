#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace inlay::io {

/// At most `limit` bytes from the start of a file. Throws InputError.
std::string read_bytes(const std::string& path, std::int64_t limit = INT64_MAX);

/// Whether `bytes` are text in an encoding that `decode_text` knows.
bool is_text(std::string_view bytes);

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252.
std::string decode_text(std::string bytes);

/// The decoded text of a file. Throws InputError, also if the file is not text.
std::string read_text(const std::string& path);

/// `text` with typeset minus signs, quotes and spaces replaced by their ASCII forms.
std::string plain_punctuation(std::string text);

std::vector<std::string_view> split_lines(std::string_view text);

/// The non-empty runs between any of `separators`.
std::vector<std::string_view> split(std::string_view text, std::string_view separators = " \t");

std::string_view trimmed(std::string_view text, std::string_view padding = " \t");
std::string lower_case(std::string_view text);

/// A short, printable form of `text` in double quotes, for messages.
std::string excerpt(std::string_view text);

/// The finite number that is all of `word`. Fortran's forms, such as "1.5D-3" and "1.5-103", count.
std::optional<double> parse_real(std::string_view word);

/// The same for a whole number, which may be written as "12" or "12.0".
std::optional<int> parse_integer(std::string_view word);

}  // namespace inlay::io

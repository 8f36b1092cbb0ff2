#include "files/number.hpp"

#include <fast_float/fast_float.h>

#include <charconv>
#include <string>

#include "files/text.hpp"

namespace hqrrp::cli {
namespace {

// How many characters make up the number at the start of the text.
std::size_t parse_prefix(std::string_view text, char decimal_mark, double& value) {
  const fast_float::parse_options format(fast_float::chars_format::general, decimal_mark);
  const auto result =
      fast_float::from_chars_advanced(text.data(), text.data() + text.size(), value, format);
  return result.ec == std::errc::invalid_argument ? 0 : result.ptr - text.data();
}

}  // namespace

bool parse_number(std::string_view text, char decimal_mark, double& value) {
  if (take_prefix(text, "+") && text.starts_with('-')) return false;
  const std::size_t used = parse_prefix(text, decimal_mark, value);
  if (used == 0) return false;
  if (used == text.size()) return true;
  if (text[used] != 'D' && text[used] != 'd') return false;
  thread_local std::string respelled;  // Kept, to spare an allocation for each number.
  respelled = text;
  respelled[used] = 'e';
  return parse_prefix(respelled, decimal_mark, value) == text.size();
}

std::optional<std::size_t> parse_count(std::string_view text) {
  take_prefix(text, "+");
  std::size_t count = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, count);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return count;
}

}  // namespace hqrrp::cli

#include "files/escape.hpp"

#include <algorithm>

#include "files/text.hpp"
#include "files/utf8.hpp"

namespace hqrrp::cli {
namespace {

constexpr char32_t kInvalid = 0x110000;

// Joins what `rewrite` makes of each character's code and bytes.
template <class Rewrite>
std::string rewrite_characters(std::string_view text, Rewrite rewrite) {
  std::string result;
  while (!text.empty()) {
    const auto [code, size] = first_character(text);
    const std::string_view bytes = text.substr(0, std::max<std::size_t>(size, 1));
    result += rewrite(size == 0 ? kInvalid : code, bytes);
    text.remove_prefix(bytes.size());
  }
  return result;
}

bool is_control(char32_t code) { return code < 0x20 || (code >= 0x7F && code < 0xA0); }

bool is_unprintable(char32_t code) {
  return code == kInvalid || (is_control(code) && code != '\t' && code != '\n' && code != '\r');
}

// Line and paragraph separators, and the controls that reorder what follows them.
bool changes_layout(char32_t code) {
  return (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

}  // namespace

bool is_formula_like(std::string_view text) {
  const std::size_t start = text.find_first_not_of("' \t\r\n");
  return start != std::string_view::npos && contains("=+-@", text[start]);
}

std::string escape_csv(std::string_view text) {
  const auto rewrite = [](char32_t code, std::string_view bytes) -> std::string_view {
    if (code == '"') return "\"\"";
    return is_unprintable(code) ? kReplacementCharacter : bytes;
  };
  return (is_formula_like(text) ? "\"'" : "\"") + rewrite_characters(text, rewrite) + '"';
}

std::string escape_xml(std::string_view text) {
  return rewrite_characters(text, [](char32_t code, std::string_view bytes) -> std::string_view {
    if (code == '&') return "&amp;";
    if (code == '<') return "&lt;";
    if (code == '>') return "&gt;";
    if (code == '"') return "&quot;";
    if (code == '\'') return "&#39;";
    return is_unprintable(code) || code == 0xFFFE || code == 0xFFFF ? kReplacementCharacter : bytes;
  });
}

std::string escape_terminal(std::string_view text) {
  return rewrite_characters(text, [](char32_t code, std::string_view bytes) {
    if (code != kInvalid && !is_control(code) && !changes_layout(code)) return std::string(bytes);
    constexpr std::string_view kHex = "0123456789abcdef";
    std::string shown;
    for (const unsigned char byte : bytes) shown += {'\\', 'x', kHex[byte / 16], kHex[byte % 16]};
    return shown;
  });
}

}  // namespace hqrrp::cli

#include "files/table_cells.hpp"

#include <array>

#include "files/escape.hpp"
#include "files/gaps.hpp"
#include "files/number.hpp"

namespace hqrrp::cli {
namespace {

// No-break, thin, narrow and zero-width spaces.
constexpr std::array<std::string_view, 5> kSpaces = {" ", "\u00A0", "\u2009", "\u202F", "\u200B"};
constexpr std::array<std::string_view, 7> kUnitSigns = {"%", "$", "€", "£", "¥", "(", ")"};
constexpr auto kMissingWords = std::to_array<std::string_view>(
    {"na", "n/a", "n.a.", "n.a", "<na>", "n/d", "n.d.", "nat", "null", "(null)", "\\n", "nil",
     "none", "missing", "unknown", "undefined", "not available", "-", "--", "---", "\u2013",
     "\u2014", "?", ".", "..", "...", ":",
     // Spreadsheets' errors, and NaN as old Windows programs print it.
     "#n/a", "#na", "#n/a n/a", "#nv", "#n/d", "#n/b", "#div/0!", "#value!", "#num!", "#ref!",
     "#name?", "#null!", "1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind"});

template <std::size_t N>
std::string_view strip(std::string_view text, const std::array<std::string_view, N>& affixes) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view affix : affixes) {
      take_prefix(text, affix);
      if (text.ends_with(affix)) text.remove_suffix(affix.size());
    }
  }
  return text;
}

std::string_view take_digits(std::string_view& text) {
  std::size_t count = 0;
  while (count < text.size() && is_digit(text[count])) ++count;
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

bool take_thousands_separator(std::string_view& text, char decimal_mark) {
  for (const std::string_view space : kSpaces) {
    if (take_prefix(text, space)) return true;
  }
  return take_prefix(text, decimal_mark == '.' ? "," : ".") || take_prefix(text, "'") ||
         take_prefix(text, "\u2019");
}

std::optional<double> parse_real(std::string_view text, char decimal_mark) {
  double value = 0;
  if (parse_number(text, decimal_mark, value)) return value;

  std::string plain;
  if (take_prefix(text, "-") || take_prefix(text, "\u2212") || take_prefix(text, "\u2013")) {
    plain = "-";
  } else {
    take_prefix(text, "+");
  }
  const std::string_view lead = take_digits(text);
  if (lead.empty()) return std::nullopt;
  plain += lead;
  if (lead.size() <= 3 && lead.front() != '0') {
    while (take_thousands_separator(text, decimal_mark)) {
      const std::string_view group = take_digits(text);
      if (group.size() != 3) return std::nullopt;
      plain += group;
    }
  }
  plain += text;
  if (const std::size_t minus = plain.find("\u2212"); minus != std::string::npos) {
    plain.replace(minus, 3, "-");  // In the exponent.
  }
  if (!parse_number(plain, decimal_mark, value)) return std::nullopt;
  return value;
}

// 1+2j, (1+2j), 1+2i or 2j.
std::optional<CellNumber> parse_complex(std::string_view text, char decimal_mark) {
  if (text.ends_with(')') && take_prefix(text, "(")) text.remove_suffix(1);
  if (!text.ends_with('j') && !text.ends_with('i')) return std::nullopt;
  text.remove_suffix(1);
  std::size_t sign = text.empty() ? 0 : text.size() - 1;
  while (sign > 0 && (!contains("+-", text[sign]) || contains("eEdD", text[sign - 1]))) --sign;
  double real = 0;
  double imaginary = 0;
  if ((sign > 0 && !parse_number(text.substr(0, sign), decimal_mark, real)) ||
      !parse_number(text.substr(sign), decimal_mark, imaginary)) {
    return std::nullopt;
  }
  return CellNumber{{real, imaginary}, true};
}

// A quick way out for the commonest text that starts like a number.
bool is_date_or_time(std::string_view text) {
  return !take_digits(text).empty() && text.size() > 1 && contains("-/:", text.front()) &&
         is_digit(text.back());
}

bool is_missing_word(std::string_view text) {
  const auto same_letter = [](char c, char lower) { return lower_case(c) == lower; };
  return std::ranges::any_of(kMissingWords, [&](std::string_view word) {
    return std::ranges::equal(text, word, same_letter);
  });
}

}  // namespace

std::optional<CellNumber> parse_cell(std::string_view text, char decimal_mark) {
  if (const auto number = parse_complex(text, decimal_mark)) return number;
  if (const auto real = parse_real(strip(text, kSpaces), decimal_mark)) return CellNumber{*real};
  return std::nullopt;
}

CellKind kind_of(std::string_view text) {
  if (text.empty()) return CellKind::kEmpty;
  if (double value = 0; parse_number(text, '.', value)) {
    return is_gap(value) ? CellKind::kMissing : CellKind::kNumber;
  }
  if (const auto number = parse_complex(text, '.'); number && is_gap(number->value)) {
    return CellKind::kMissing;
  }
  if (std::none_of(text.begin(), text.end(), is_digit) || contains(text, '#')) {
    if (((text.front() | text.back()) & 0x80) != 0) text = strip(text, kSpaces);
    if (text.empty()) return CellKind::kEmpty;
    return is_missing_word(text) ? CellKind::kMissing : CellKind::kText;
  }
  if (const char first = text.front() | 0x20; first >= 'a' && first <= 'z') return CellKind::kText;
  if (is_date_or_time(text)) return CellKind::kText;
  // 12% and -$5 count, so that their column is refused rather than left out.
  take_prefix(text, "-");
  text = strip(text, kUnitSigns);
  return parse_cell(text, '.') || parse_cell(text, ',') ? CellKind::kNumber : CellKind::kText;
}

std::string name_in(const Cell& cell) {
  std::string_view text = strip(cell.text, kSpaces);
  if (is_formula_like(text)) take_prefix(text, "'");
  std::string name;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\r') name += text[i];
    if (cell.quoted && text[i] == '"') ++i;
  }
  return name;
}

}  // namespace hqrrp::cli

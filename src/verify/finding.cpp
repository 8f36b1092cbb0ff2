#include "verify/finding.hpp"

#include <algorithm>
#include <iomanip>
#include <sstream>

namespace hqrrp::verification {
namespace {

// An unblocked loop writes a column or a row in lower case, and a scalar in Greek.
std::string unblocked_name(char operand, const std::string& parts) {
  constexpr std::pair<char, const char*> scalars[]{{'A', "alpha"}, {'B', "beta"},  {'T', "tau"},
                                                   {'W', "omega"}, {'s', "sigma"}, {'v', "nu"}};
  const std::size_t thin = std::ranges::count(parts, '1');
  for (const auto& [letter, greek] : scalars) {
    if (letter == operand && thin == parts.size()) return greek + ('_' + parts);
  }
  const char letter = thin > 0 ? static_cast<char>(std::tolower(operand)) : operand;
  return letter + ('_' + parts) + (parts[0] == '1' ? "^T" : "");
}

std::string block_name(const Finding& entry, const Cuts& cuts) {
  const char X = entry.operand;
  const bool by_rows =
      std::string_view(cuts.blocked ? "ABRUs" : "ABWsT").find(X) != std::string::npos;
  const auto part = [&](dim_t index, const char* halves) {
    if (cuts.form == quadrants) return halves[index < cuts.last ? 0 : 1];
    return index < cuts.first ? '0' : index < cuts.last ? '1' : '2';
  };
  std::string parts;
  if (by_rows) parts += part(entry.i, "TB");
  if (X != 's') parts += part(entry.j, "LR");
  return cuts.blocked ? X + ('_' + parts) : unblocked_name(X, parts);
}

std::string number(Complex x, int digits) {
  std::ostringstream text;
  text << std::setprecision(digits) << x.real();
  if (x.imag() != 0) text << std::showpos << x.imag() << 'i';
  return text.str();
}

// Enough for the two to differ in the digit before the last.
int digits_for(Complex found, Complex expected) {
  const double agreement = std::abs(expected) / std::abs(found - expected);
  return agreement > 100 ? static_cast<int>(std::min(17.0, 3 + std::log10(agreement))) : 4;
}

}  // namespace

std::string describe(const Finding& finding, const Cuts& cuts) {
  std::string place = '(' + std::to_string(finding.i + 1);
  place += finding.operand == 's' ? ")" : ", " + std::to_string(finding.j + 1) + ')';
  if (finding.quantity != nullptr) {
    place = finding.quantity;
  } else if (finding.operand == 0) {
    place = "its entry " + place;
  } else {
    place = finding.operand + place;
    if (cuts.form != whole) place += ", in " + block_name(finding, cuts) + ',';
  }
  const int digits = digits_for(finding.found, finding.expected);
  return place + " is " + number(finding.found, digits) + " and " + finding.relation + ' ' +
         number(finding.expected, digits);
}

}  // namespace hqrrp::verification

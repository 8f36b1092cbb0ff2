#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace hqrrp::cli {

/// The whole text as a correctly rounded number, with an optional sign and an E or Fortran D
/// exponent. "nan", "inf" and numbers too large for a double give a value that is not finite.
bool parse_number(std::string_view text, char decimal_mark, double& value);

/// The whole text as a size or an index.
std::optional<std::size_t> parse_count(std::string_view text);

}  // namespace hqrrp::cli

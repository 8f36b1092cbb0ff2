// LAPACK's arguments leave no room for options, so these come from the environment.
#pragma once

#include <charconv>
#include <cstdlib>
#include <cstring>
#include <optional>

namespace hqrrp::lapack {

/// Nothing, unless the variable is a whole number of 0 or more that fits.
template <class Number>
std::optional<Number> from_environment(const char* name) {
  const char* text = std::getenv(name);
  if (text == nullptr || *text == '-') return {};
  Number value = 0;
  const char* end = text + std::strlen(text);
  const auto [stop, error] = std::from_chars(text, end, value);
  return error == std::errc() && stop == end ? std::optional(value) : std::nullopt;
}

}  // namespace hqrrp::lapack

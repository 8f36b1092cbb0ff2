#pragma once

#include <cstddef>
#include <string_view>

namespace hqrrp::cli {

inline constexpr std::string_view kReplacementCharacter = "\uFFFD";

struct Utf8Character {
  char32_t code = 0;
  std::size_t size = 0;  ///< In bytes; 0 if they are not valid UTF-8.
};

/// The first character of a text that is not empty.
Utf8Character first_character(std::string_view text);

/// The length of the longest prefix that is valid UTF-8.
std::size_t valid_utf8_size(std::string_view text);

}  // namespace hqrrp::cli

#pragma once

#include <string>

#include "files/source.hpp"

namespace hqrrp::cli {

/// A text file as valid UTF-8 with no byte-order mark and no NUL, its lines ending in LF or CRLF.
std::string decode_text(std::string bytes, Source& source);

}  // namespace hqrrp::cli

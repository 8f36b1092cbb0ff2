#pragma once

#include <string>
#include <string_view>

#include "files/source.hpp"

namespace hqrrp::cli {

/// All of a file, a pipe, or standard input ("-").
std::string read_bytes(const std::string& path, const Source& source);

bool is_gzip(std::string_view bytes);

/// The content of all members of a gzip file, with their checksums verified.
std::string gunzip(std::string_view bytes, const Source& source);

}  // namespace hqrrp::cli

#pragma once

#include <string>

namespace hqrrp::cli {

/// What a page or a plot calls an input file. Its folder is left out, as the page may be shared.
inline std::string file_title(const std::string& path) {
  return path == "-" ? "standard input" : path.substr(path.rfind('/') + 1);
}

}  // namespace hqrrp::cli

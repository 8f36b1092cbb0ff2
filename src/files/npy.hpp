#pragma once

#include <string_view>

#include "files/matrix_data.hpp"
#include "files/source.hpp"

namespace hqrrp::cli {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

/// Reads a NumPy array of up to two dimensions; one dimension makes a column.
MatrixData parse_npy(std::string_view bytes, Source& source);

}  // namespace hqrrp::cli

#pragma once

#include "files/matrix_data.hpp"
#include "files/source.hpp"
#include "files/text.hpp"

namespace hqrrp::cli {

/// Whether the comments at the top include a Matrix Market banner.
bool is_matrix_market(Lines lines);

/// Reads any format, field and symmetry, filling in the triangle that the file leaves out.
MatrixData parse_matrix_market(Lines lines, Source& source);

}  // namespace hqrrp::cli

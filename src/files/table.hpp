#pragma once

#include "files/matrix_data.hpp"
#include "files/source.hpp"
#include "files/text.hpp"

namespace hqrrp::cli {

/// Reads the columns of numbers in a CSV, TSV or blank-separated table.
MatrixData parse_table(Lines lines, Source& source);

}  // namespace hqrrp::cli

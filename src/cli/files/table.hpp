#pragma once

#include "cli/files/matrix_data.hpp"
#include "cli/files/source.hpp"
#include "cli/files/text.hpp"

namespace hqrrp::cli {

/// Reads the columns of numbers in a CSV, TSV or blank-separated table.
MatrixData parse_table(Lines lines, Source& source);

}  // namespace hqrrp::cli

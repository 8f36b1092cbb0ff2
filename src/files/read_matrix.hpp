#pragma once

#include <string>

#include "files/matrix_data.hpp"
#include "files/read_options.hpp"

namespace hqrrp::cli {

/// Reads Matrix Market, .npy or a table, gzipped or not, telling them apart by content.
/// "-" is standard input. Text and integers give double precision; every value is finite.
/// Throws FileError, or UsageError if the options name columns that do not fit the file.
MatrixData read_matrix(const std::string& path, const ReadOptions& options = {});

/// The same for a file's bytes. Messages call the file `name`.
MatrixData parse_matrix(std::string bytes, const std::string& name,
                        const ReadOptions& options = {});

}  // namespace hqrrp::cli

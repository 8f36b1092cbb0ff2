#pragma once

#include <string>

#include "files/matrix_data.hpp"

namespace hqrrp::cli {

/// Writes an OutputFile from which read_matrix gets the same values, bit for bit. The extension
/// chooses the format: .npy, .csv, .tsv, or a Matrix Market array for .mtx, .mm or no extension
/// (as in "-" and /dev/stdout). Only .csv and .tsv keep column names. Throws FileError.
void write_matrix(const std::string& path, const MatrixData& data);

/// Throws FileError if write_matrix does not know the extension: a check to make before long work.
void check_matrix_extension(const std::string& path);

}  // namespace hqrrp::cli

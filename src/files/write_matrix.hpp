#pragma once

#include <string>

#include "files/any_view.hpp"
#include "files/matrix_data.hpp"
#include "files/output_file.hpp"

namespace hqrrp::cli {

enum class Format { kMatrixMarket, kNpy, kCsv, kTsv };

/// By the extension: .npy, .csv, .tsv, or a Matrix Market array for .mtx, .mm or none (as in "-"
/// and /dev/stdout). Throws FileError for any other.
Format format_of(const std::string& path);

/// Only these keep column names, and they go row by row.
inline bool is_table(Format format) { return format == Format::kCsv || format == Format::kTsv; }

/// Starts a matrix of this shape and type, whose entries are not read. `names` may be empty.
void write_header(OutputFile& file, Format format, const AnyView& shape,
                  const std::vector<std::string>& names);
/// The next whole rows of a table, or in the other formats the next entries, column by column.
void write_entries(OutputFile& file, Format format, const AnyView& part);
/// Puts a block at (i, j) of a .npy file of so many rows. The file must be able to seek.
void write_npy_block(OutputFile& file, std::size_t rows, std::size_t i, std::size_t j,
                     const AnyView& block);

/// Writes an OutputFile from which read_matrix gets the same values, bit for bit.
void write_matrix(const std::string& path, const MatrixData& data);

}  // namespace hqrrp::cli

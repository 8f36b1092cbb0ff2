#include "files/matrix_data.hpp"

#include <algorithm>

#include "files/escape.hpp"

namespace hqrrp::cli {

std::size_t MatrixData::file_column(std::size_t column) const {
  const auto is_left = [&](const OmittedColumn& omitted) {
    const std::size_t omitted_left = &omitted - omitted_columns.data();
    return omitted.file_column - 1 - omitted_left <= column;
  };
  return column + 1 +
         (std::ranges::partition_point(omitted_columns, is_left) - omitted_columns.begin());
}

std::size_t MatrixData::file_row(std::size_t row) const {
  const auto is_above = [&](const std::size_t& number) {
    const std::size_t omitted_above = &number - omitted_rows.data();
    return number - 1 - omitted_above <= row;
  };
  return row + 1 + (std::ranges::partition_point(omitted_rows, is_above) - omitted_rows.begin());
}

FileError::FileError(std::string_view file, std::string_view cause)
    : std::runtime_error(escape_terminal(file) + ": " + escape_terminal(cause)) {}

FileError::FileError(std::string_view file, std::size_t line, std::string_view cause)
    : FileError(file, "line " + std::to_string(line) + ": " + std::string(cause)) {}

}  // namespace hqrrp::cli

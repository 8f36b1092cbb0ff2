#pragma once

#include <cmath>
#include <complex>
#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace hqrrp::cli {

/// A column of a file that is not part of the matrix.
struct OmittedColumn {
  std::size_t file_column = 0;  ///< From 1.
  std::string name;             ///< Empty without a header.
};

/// A dense matrix as a file holds it. Names and notices are valid UTF-8.
struct MatrixData {
  std::size_t rows = 0;
  std::size_t cols = 0;
  /// Column-major, with no gap between columns.
  std::variant<std::vector<float>, std::vector<double>, std::vector<std::complex<float>>,
               std::vector<std::complex<double>>>
      values;
  /// One for each column, or none without a header. Repeated headers are told apart, as in
  /// "x (column 3)". Unescaped: see escape.hpp.
  std::vector<std::string> column_names;
  /// What the user should know about how the file was read. Safe to print on a terminal.
  std::vector<std::string> notices;
  /// In the file's order.
  std::vector<OmittedColumn> omitted_columns;
  /// The file's numbers, in order, of the rows that were empty or left out as incomplete.
  std::vector<std::size_t> omitted_rows{};
  /// How many rows --drop-incomplete left out.
  std::size_t incomplete_rows = 0;
  /// The column of the matrix (from 0) that --target names.
  std::optional<std::size_t> target{};

  std::size_t element_size() const {
    return std::visit([](const auto& all) { return sizeof all[0]; }, values);
  }
  /// The file's own number (from 1) for a column of the matrix (from 0).
  std::size_t file_column(std::size_t column) const;
  /// The file's own number (from 1, under the header) for a row of the matrix (from 0).
  std::size_t file_row(std::size_t row) const;
};

template <class T>
inline constexpr bool kIsComplex = false;
template <class T>
inline constexpr bool kIsComplex<std::complex<T>> = true;

template <class T>
bool is_finite(const T& value) {
  return std::isfinite(std::real(value)) && std::isfinite(std::imag(value));
}

/// A file that cannot be read or written. The message is safe to print on a terminal.
class FileError : public std::runtime_error {
 public:
  /// "FILE: CAUSE"
  FileError(std::string_view file, std::string_view cause);
  /// "FILE: line LINE: CAUSE"
  FileError(std::string_view file, std::size_t line, std::string_view cause);

 protected:
  explicit FileError(const std::string& safe_message) : std::runtime_error(safe_message) {}
};

/// A file that could be read, given more memory.
class TooLarge : public FileError {
 public:
  using FileError::FileError;
  TooLarge(const TooLarge& error, const std::string& advice) : FileError(error.what() + advice) {}
};

}  // namespace hqrrp::cli

#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>

namespace hqrrp::cli {

/// The memory that a command is sure to need for a matrix of a shape, over the matrix's own size.
using Copies = std::function<double(std::size_t rows, std::size_t cols)>;

/// Settles what a file leaves open. What is not set is detected from the content.
struct ReadOptions {
  /// --decimal: '.' or ','.
  std::optional<char> decimal;
  /// --delimiter: the character between a table's cells; ' ' stands for any run of blanks.
  std::optional<char> delimiter;
  /// --header, --no-header: whether a table's first row names its columns.
  std::optional<bool> header;
  /// --encoding: a name that iconv knows. A byte-order mark overrides it.
  std::string encoding;
  /// --skip: lines to pass over at the top of a text file.
  std::size_t skip = 0;
  /// --use, --omit: headers, numbers and ranges of columns, with commas between them.
  std::optional<std::string> use, omit;
  /// --target: a column that is used whatever --use says.
  std::optional<std::string> target;
  /// --drop-incomplete: leave out a row with a missing value in a used column, rather than fail.
  bool drop_incomplete = false;
  /// The most bytes that the file or the matrix may take; 0 for the memory this process can have.
  std::size_t memory_limit = 0;
  /// If set, those must fit in it too.
  Copies copies{};
};

}  // namespace hqrrp::cli

#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "files/read_options.hpp"

namespace hqrrp::cli {

/// The file being read, as every stage of reading sees it.
struct Source {
  Source(std::string file_name, ReadOptions read_options);

  /// Throws FileError.
  [[noreturn]] void fail(std::string_view cause) const;
  [[noreturn]] void fail(std::size_t line, std::string_view cause) const;

  /// Fails, blaming `line` unless it is 0, if such a matrix is beyond the memory limit.
  void require_memory(std::size_t rows, std::size_t cols, std::size_t element_size,
                      std::size_t line) const;
  /// Fails if such a matrix is beyond it with the copies that the command makes.
  void require_room_to_work(std::size_t rows, std::size_t cols, std::size_t element_size) const;
  /// The notices so far, with the file's name, and safe to print on a terminal.
  std::vector<std::string> printable_notices() const;

  std::string name;
  ReadOptions options;  ///< With the memory limit filled in.
  std::vector<std::string> notices;
};

/// A piece of the file for a message: in quotes, and shortened if long.
std::string excerpt(std::string_view text);

/// A column for a message: its number in the file, and its name unless that is empty.
std::string describe_column(std::size_t number, std::string_view name);

}  // namespace hqrrp::cli

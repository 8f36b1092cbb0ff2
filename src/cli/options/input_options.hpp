// The options that settle what an input file leaves open.
#pragma once

#include <optional>
#include <string>

#include "cli/command_line.hpp"
#include "cli/files/matrix_data.hpp"

namespace hqrrp::cli {

class InputOptions {
 public:
  /// --decimal, --delimiter, --header, --no-header, --encoding and --skip.
  void add_options(Command& command);

  /// Reads the file, "-" being standard input, with progress of its own, and prints its notices on
  /// standard error. Throws UsageError or FileError.
  MatrixData read(const std::string& path) const;

 private:
  std::optional<std::string> decimal_, delimiter_;
  std::string encoding_;
  bool header_ = false, no_header_ = false;
  unsigned long skip_ = 0;
};

/// Tells the user something on standard error, where it stays out of the results.
void print_notice(const std::string& notice);

}  // namespace hqrrp::cli

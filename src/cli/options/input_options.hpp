// The options that settle what an input file leaves open.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include "cli/command_line.hpp"
#include "files/matrix_data.hpp"
#include "files/read_options.hpp"

namespace hqrrp::cli {

class InputOptions {
 public:
  /// Those of ReadOptions, but for --target.
  void add_options(Command& command);
  /// For a command's one file, or with `first` off for the second of two.
  ReadOptions read_options(const std::optional<std::string>& target = {}, bool first = true) const;

  /// Reads the file, "-" being standard input, with progress of its own, and prints its notices on
  /// standard error. Throws UsageError or FileError.
  MatrixData read(const std::string& path, const std::optional<std::string>& target = {},
                  const Copies& copies = {}) const;
  /// Reads two files whose rows belong together. --use and --omit choose among the first's columns.
  /// The second is copied once, and the first as `copies` says.
  std::pair<MatrixData, MatrixData> read_pair(const std::string& A, const std::string& B,
                                              const Copies& copies) const;

 private:
  std::optional<std::string> decimal_, delimiter_, use_, omit_;
  std::string encoding_;
  bool header_ = false, no_header_ = false, drop_incomplete_ = false;
  unsigned long skip_ = 0;
};

/// Tells the user something on standard error, where it stays out of the results.
void print_notice(const std::string& notice);

}  // namespace hqrrp::cli

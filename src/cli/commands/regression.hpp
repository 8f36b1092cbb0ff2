// Least-squares problems, as the tool builds them from files.
#pragma once

#include <hqrrp/matrix.hpp>
#include <string>
#include <vector>

#include "cli/loaded_matrix.hpp"

namespace hqrrp::cli {

/// A and B have one datatype. With an intercept, A's first column is all ones.
struct Regression {
  Matrix A, B;
  std::vector<std::string> terms;    ///< a label for each column of A
  std::vector<std::string> targets;  ///< and of B
  bool targets_have_headers;
};

/// Throws UsageError if the files differ in their number of rows.
Regression regression_of_files(const LoadedMatrix& A, const LoadedMatrix& B, bool intercept);

/// `target` is a header, or else a column's number in the file. Throws UsageError unless it names
/// just one column, and one of numbers.
Regression regression_of_table(const LoadedMatrix& table, const std::string& target,
                               bool intercept);

}  // namespace hqrrp::cli

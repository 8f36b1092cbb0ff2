// Least-squares problems, as the tool builds them from files.
#pragma once

#include <hqrrp/matrix.hpp>
#include <string>
#include <vector>

#include "cli/loaded_matrix.hpp"

namespace hqrrp::cli {

/// A matrix put together from a file's columns.
struct DesignMatrix : Matrix {
  dim_t incomplete_rows;  ///< of the file, left out
};

/// A and B have one datatype. With an intercept, A's first column is all ones.
struct Regression {
  DesignMatrix A;
  Matrix B;
  std::vector<std::string> terms;    ///< a label for each column of A
  std::vector<std::string> targets;  ///< and of B
  bool targets_have_headers;
};

/// The files have the same number of rows.
Regression regression_of_files(const LoadedMatrix& A, const LoadedMatrix& B, bool intercept);

/// The table was read with a target.
Regression regression_of_table(const LoadedMatrix& table, bool intercept);

}  // namespace hqrrp::cli

// Least-squares problems, as the tool builds them from files.
#pragma once

#include <string>
#include <vector>

#include "cli/blocks.hpp"
#include "cli/commands/matrices.hpp"

namespace hqrrp::cli {

/// Some of a file's columns, after any columns of ones.
struct Columns {
  InputMatrix file;
  std::vector<dim_t> chosen;
  dim_t ones = 0;

  BlockSource source(FLA_Datatype type) const { return file.source(ones, chosen, type); }
  /// The file's own matrix, if that is in memory and is just these columns in this type.
  std::optional<FLA_Obj> as_loaded(FLA_Datatype type) const;
  /// Valid while this object lives.
  Labels labels() const;
};

/// With an intercept, A's first column is all ones.
struct Regression {
  Columns A, B;
  FLA_Datatype datatype;  ///< that holds both
};

/// The files have the same number of rows.
Regression regression_of_files(const InputMatrix& A, const InputMatrix& B, bool intercept);

/// The table was read with a target.
Regression regression_of_table(const InputMatrix& table, bool intercept);

}  // namespace hqrrp::cli

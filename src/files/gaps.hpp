// Missing values. The parsers store them as NaN, and none is left in what read_matrix returns.
#pragma once

#include <cmath>
#include <complex>
#include <string>

#include "files/column_choice.hpp"
#include "files/matrix_data.hpp"
#include "files/source.hpp"

namespace hqrrp::cli {

/// Ends the message that refuses a missing value.
inline constexpr const char* kGapAdvice = "; --drop-incomplete leaves out such rows";

template <class T>
bool is_gap(const T& value) {
  return std::isnan(std::real(value)) || std::isnan(std::imag(value));
}

/// Cuts `data`, which has all of the file's columns, down to those chosen. With --drop-incomplete,
/// a column of nothing but gaps goes too, since it would take every row with it.
void keep_chosen_columns(MatrixData& data, ColumnChoice& choice, const Source& source);

/// Leaves out the rows with a gap, with a notice. Fails if that is all of them.
void drop_incomplete_rows(MatrixData& data, Source& source);

/// Throws UsageError unless the files have equally many rows.
void require_same_rows(const MatrixData& A, const MatrixData& B, bool drop_incomplete);

/// Makes each row of A face the same row of B's file, if need be by leaving out of each the rows
/// that the other has lost. Throws UsageError if the rows cannot be paired.
void pair_rows(MatrixData& A, MatrixData& B, bool drop_incomplete);

}  // namespace hqrrp::cli

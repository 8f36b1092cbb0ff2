#include "files/gaps.hpp"

#include <algorithm>
#include <span>

#include "files/usage_error.hpp"

namespace hqrrp::cli {
namespace {

std::size_t rows_in_file(const MatrixData& data) { return data.rows + data.omitted_rows.size(); }

// `doomed` has an entry for each row of the matrix.
void remove_rows(MatrixData& data, const std::vector<bool>& doomed) {
  std::vector<std::size_t> omitted = data.omitted_rows;
  for (std::size_t i = 0; i < data.rows; ++i) {
    if (doomed[i]) omitted.push_back(data.file_row(i));
  }
  std::ranges::sort(omitted);
  const auto close_up = [&](auto& values) {
    std::size_t kept = 0;
    for (std::size_t j = 0; j < data.cols; ++j) {
      for (std::size_t i = 0; i < data.rows; ++i) {
        if (!doomed[i]) values[kept++] = values[i + j * data.rows];
      }
    }
    values.resize(kept);
  };
  std::visit(close_up, data.values);
  data.rows = rows_in_file(data) - omitted.size();
  data.incomplete_rows = omitted.size();
  data.omitted_rows = std::move(omitted);
}

void remove_rows_that_other_lacks(MatrixData& data, const MatrixData& other) {
  std::vector<bool> doomed(data.rows);
  for (std::size_t i = 0; i < data.rows; ++i) {
    doomed[i] = std::ranges::binary_search(other.omitted_rows, data.file_row(i));
  }
  remove_rows(data, doomed);
}

std::string list_rows(const std::vector<std::size_t>& rows) {
  constexpr std::size_t kMostListed = 5;
  std::string list = rows.size() == 1 ? "row " : "rows ";
  for (std::size_t i = 0; i < std::min(kMostListed, rows.size()); ++i) {
    list += (i == 0 ? "" : ", ") + std::to_string(rows[i]);
  }
  return list + (rows.size() > kMostListed ? ", ..." : "");
}

std::string shape_in_file(const MatrixData& data) {
  return std::to_string(rows_in_file(data)) + " x " + std::to_string(data.cols);
}

}  // namespace

void keep_chosen_columns(MatrixData& data, ColumnChoice& choice, const Source& source) {
  const auto keep = [&]<class T>(std::vector<T>& values) {
    for (std::size_t j = 0; j < data.cols && data.rows > 1 && source.options.drop_incomplete; ++j) {
      const auto column = std::span(values).subspan(j * data.rows, data.rows);
      if (!choice.uses(j) || !std::ranges::all_of(column, is_gap<T>)) continue;
      choice.leave_out(j, "all its values are missing");
      if (choice.count() == 0) source.fail("all values are missing");
    }
    choice.pack(values, data.rows, data.rows);
  };
  std::visit(keep, data.values);
  choice.record_in(data);
}

void drop_incomplete_rows(MatrixData& data, Source& source) {
  std::vector<bool> doomed(data.rows);
  std::size_t most_gaps = 0;
  std::string blame;
  const auto find_gaps = [&](const auto& values) {
    for (std::size_t j = 0; j < data.cols; ++j) {
      std::size_t gaps = 0;
      for (std::size_t i = 0; i < data.rows; ++i) {
        if (!is_gap(values[i + j * data.rows])) continue;
        doomed[i] = true;
        ++gaps;
      }
      if (gaps <= most_gaps) continue;
      most_gaps = gaps;
      const std::string name = data.column_names.empty() ? "" : data.column_names[j];
      blame = "; " + describe_column(data.file_column(j), name) + " has the most gaps, " +
              std::to_string(gaps);
    }
  };
  std::visit(find_gaps, data.values);
  if (most_gaps == 0 && data.omitted_rows.empty()) return;

  remove_rows(data, doomed);
  if (most_gaps > data.rows) blame += " (see --omit)";
  if (data.rows == 0) source.fail("no row is left, since each has a missing value" + blame);
  source.notices.push_back(
      std::to_string(data.incomplete_rows) + " of " + std::to_string(rows_in_file(data)) +
      (data.incomplete_rows == 1 ? " rows is" : " rows are") + " left out as incomplete (" +
      list_rows(data.omitted_rows) + ")" + blame);
}

void require_same_rows(const MatrixData& A, const MatrixData& B, bool drop_incomplete) {
  if (rows_in_file(A) == rows_in_file(B)) return;
  throw UsageError("A is " + shape_in_file(A) + " and B is " + shape_in_file(B) +
                   ", but they must have the same number of rows" +
                   (drop_incomplete ? "; an empty row counts, except at the end: write NA" : ""));
}

void pair_rows(MatrixData& A, MatrixData& B, bool drop_incomplete) {
  // Empty rows that only space out a file.
  if (!drop_incomplete && A.rows == B.rows && rows_in_file(A) != rows_in_file(B)) return;
  require_same_rows(A, B, drop_incomplete);
  if (A.omitted_rows == B.omitted_rows) return;
  if (!drop_incomplete) {
    throw UsageError(std::string("a row is empty in only one of A and B") + kGapAdvice);
  }
  remove_rows_that_other_lacks(A, B);
  remove_rows_that_other_lacks(B, A);
  if (A.rows == 0) throw UsageError("no row is complete in both A and B");
}

}  // namespace hqrrp::cli

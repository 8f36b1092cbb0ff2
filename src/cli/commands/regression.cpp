#include "cli/commands/regression.hpp"

#include <algorithm>
#include <numeric>

#include "cli/command_line.hpp"
#include "cli/commands/matrices.hpp"
#include "cli/files/number.hpp"
#include "cli/files/text.hpp"
#include "engine/elementwise.hpp"
#include "steps/objects.hpp"

namespace hqrrp::cli {
namespace {

std::vector<dim_t> all_columns(const FLA_Obj& A) {
  std::vector<dim_t> columns(n(A));
  std::iota(columns.begin(), columns.end(), 0);
  return columns;
}

// Some of a file's columns.
struct Part {
  const LoadedMatrix& file;
  std::vector<dim_t> columns;

  std::vector<std::string> labels() const {
    return pick_names(column_labels(file.data()), columns);
  }
  Matrix matrix(FLA_Datatype type, dim_t leading_ones) const {
    Matrix A(type, m(file), leading_ones + columns.size());
    with_scalar_of(A, [&]<class S>() { engine::fill(S(1), view<S>(A).cols(0, leading_ones)); });
    for (dim_t j = 0; j < columns.size(); ++j) {
      copy_widening(block_of(file, 0, columns[j], m(A), 1),
                    block_of(A, 0, leading_ones + j, m(A), 1));
    }
    return A;
  }
};

Regression assemble(const Part& terms, const Part& targets, bool intercept) {
  const FLA_Datatype type = common_datatype(terms.file, targets.file);
  Regression problem{terms.matrix(type, intercept ? 1 : 0), targets.matrix(type, 0), terms.labels(),
                     targets.labels(), !targets.file.data().column_names.empty()};
  if (intercept) problem.terms.insert(problem.terms.begin(), "(intercept)");
  return problem;
}

std::string advice_on_names(const MatrixData& data) {
  if (data.column_names.empty()) return "the file has no header, so give a number from 1";
  constexpr std::size_t most_shown = 20;
  std::string advice = "the columns are ";
  for (std::size_t j = 0; j < std::min(most_shown, data.cols); ++j) {
    advice += (j == 0 ? "'" : ", '") + data.column_names[j] + "'";
  }
  return advice + (data.cols > most_shown ? ", ..." : "");
}

// By the file's own numbers.
std::vector<std::size_t> columns_named(const MatrixData& data, const std::string& target,
                                       bool any_case) {
  const auto matches = [&](const std::string& name) {
    return any_case ? lower_case(name) == lower_case(target) : name == target;
  };
  std::vector<std::size_t> numbers;
  for (std::size_t j = 0; j < data.column_names.size(); ++j) {
    if (matches(data.column_names[j])) numbers.push_back(data.file_column(j));
  }
  for (const OmittedColumn& column : data.omitted_columns) {
    if (matches(column.name)) numbers.push_back(column.file_column);
  }
  return numbers;
}

dim_t find_target(const MatrixData& data, const std::string& target) {
  std::vector<std::size_t> matches = columns_named(data, target, false);
  if (matches.empty()) matches = columns_named(data, target, true);
  const std::string subject = "--target '" + target + "' ";
  if (matches.size() > 1) {
    throw UsageError(subject + "names both column " + std::to_string(matches[0]) + " and column " +
                     std::to_string(matches[1]) + "; give the number of the one you mean");
  }
  const std::size_t number = matches.empty() ? parse_count(target).value_or(0) : matches[0];
  for (std::size_t j = 0; j < data.cols; ++j) {
    if (data.file_column(j) == number) return j;
  }
  if (number >= 1 && number <= data.cols + data.omitted_columns.size()) {
    throw UsageError(subject + "is not a column of numbers");
  }
  throw UsageError(subject + "names no column; " + advice_on_names(data));
}

}  // namespace

Regression regression_of_files(const LoadedMatrix& A, const LoadedMatrix& B, bool intercept) {
  if (m(A) != m(B)) {
    throw UsageError("A is " + std::to_string(m(A)) + " x " + std::to_string(n(A)) + " and B is " +
                     std::to_string(m(B)) + " x " + std::to_string(n(B)) +
                     ", but they must have the same number of rows");
  }
  return assemble({A, all_columns(A)}, {B, all_columns(B)}, intercept);
}

Regression regression_of_table(const LoadedMatrix& table, const std::string& target,
                               bool intercept) {
  const dim_t column = find_target(table.data(), target);
  std::vector<dim_t> others = all_columns(table);
  std::erase(others, column);
  if (others.empty() && !intercept) throw UsageError("the target is the only column of numbers");
  return assemble({table, others}, {table, {column}}, intercept);
}

}  // namespace hqrrp::cli

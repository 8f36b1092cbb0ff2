#include "cli/commands/regression.hpp"

#include <algorithm>
#include <numeric>

#include "cli/command_line.hpp"
#include "cli/commands/matrices.hpp"
#include "engine/elementwise.hpp"
#include "objects/objects.hpp"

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
  Regression problem{{terms.matrix(type, intercept ? 1 : 0), terms.file.data().incomplete_rows},
                     targets.matrix(type, 0),
                     terms.labels(),
                     targets.labels(),
                     !targets.file.data().column_names.empty()};
  if (intercept) problem.terms.insert(problem.terms.begin(), "(intercept)");
  return problem;
}

}  // namespace

Regression regression_of_files(const LoadedMatrix& A, const LoadedMatrix& B, bool intercept) {
  return assemble({A, all_columns(A)}, {B, all_columns(B)}, intercept);
}

Regression regression_of_table(const LoadedMatrix& table, bool intercept) {
  const dim_t column = table.data().target.value();
  std::vector<dim_t> others = all_columns(table);
  std::erase(others, column);
  if (others.empty() && !intercept) throw UsageError("the target is the only column of numbers");
  return assemble({table, others}, {table, {column}}, intercept);
}

}  // namespace hqrrp::cli

#include "cli/commands/regression.hpp"

#include "files/usage_error.hpp"

namespace hqrrp::cli {

std::optional<FLA_Obj> Columns::as_loaded(FLA_Datatype type) const {
  const bool same = ones == 0 && chosen.size() == file.data().cols && type == file.datatype();
  return same ? file.in_memory() : std::nullopt;
}

Labels Columns::labels() const {
  return {ones + chosen.size(), [this, of_file = column_labels(file.data())](dim_t j) {
            return j < ones ? "(intercept)" : of_file.at(chosen[j - ones]);
          }};
}

Regression regression_of_files(const InputMatrix& A, const InputMatrix& B, bool intercept) {
  return {{A, first_indices(A.data().cols), intercept ? 1U : 0},
          {B, first_indices(B.data().cols)},
          common_datatype(A.datatype(), B.datatype())};
}

Regression regression_of_table(const InputMatrix& table, bool intercept) {
  Regression problem = regression_of_files(table, table, intercept);
  problem.B.chosen = {table.data().target.value()};
  std::erase(problem.A.chosen, problem.B.chosen[0]);
  if (problem.A.chosen.empty() && !intercept) {
    throw UsageError("the target is the only column of numbers");
  }
  return problem;
}

}  // namespace hqrrp::cli

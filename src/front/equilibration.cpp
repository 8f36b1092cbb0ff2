#include "front/equilibration.hpp"

#include <numeric>

#include "engine/norms.hpp"
#include "engine/threads.hpp"
#include "front/scaling.hpp"
#include "steps/published/pivots.hpp"

namespace hqrrp {
namespace {

// A column is multiplied by `power`, which is nearly always 1, and then by weight / norm.
struct ColumnScale {
  double power, norm, weight;
};

ColumnScale scale_column(const FLA_Obj& column, double weight) {
  return with_scalar_of(column, [&]<class S>() {
    Real<S> norm = engine::norm(view<S>(column));
    if (norm == 0) return ColumnScale{1, 1, weight};
    double power = 1;
    if (!engine::is_safe_square(norm)) {
      power = engine::normalizing_scale(norm);
      scale_matrix(power, column);
      norm = engine::norm(view<S>(column));
    }
    scale_matrix(weight / norm, column);
    return ColumnScale{power, norm, weight};
  });
}

template <class Visit>
void for_each_column(const FLA_Obj& A, const Visit& visit) {
  constexpr double flops_of_a_pass = 8;
  engine::parallel_ranges(n(A), engine::task_count(flops_of_a_pass * m(A) * n(A)), 8,
                          [&](Index, engine::Range part) {
                            for (Index j = 0; j < part.size; ++j) visit(part.begin + j);
                          });
}

// Calls visit(column j without its Householder vector, its scale).
template <class Visit>
void for_each_column_of_R(const FLA_Obj& A, const FLA_Obj& p, dim_t steps,
                          const View<ColumnScale>& scales, const Visit& visit) {
  const Scratch<int> column_at(n(A));
  std::iota(column_at.begin(), column_at.end(), 0);
  swap_entries(view<int>(block_of(p, 0, 0, n(A), 1)), column_at);
  for_each_column(A, [&](dim_t j) {
    visit(block_of(A, 0, j, j < steps ? j + 1 : m(A), 1), scales[column_at[j]]);
  });
}

}  // namespace

double weight_of(dim_t column, dim_t count) {
  return 1 - column / (16.0 * std::max<dim_t>(count, 16));
}

dim_t factor_equilibrated(const FLA_Obj& A, const FLA_Obj& p, double tolerance,
                          const FactorToTolerance& factor, const FinishToTolerance& finish) {
  const Scratch<ColumnScale> scales(n(A));
  for_each_column(A, [&](dim_t j) {
    scales[j] = scale_column(block_of(A, 0, j, m(A), 1), weight_of(j, n(A)));
  });
  if (tolerance >= 1) tolerance = HUGE_VAL;
  dim_t steps = factor(tolerance);

  // Without its weight, a column may be just above the tolerance.
  for_each_column_of_R(A, p, steps, scales, [](const FLA_Obj& column, const ColumnScale& scale) {
    scale_matrix(1 / scale.weight, column);
  });
  steps = finish(steps, tolerance);

  for_each_column_of_R(A, p, steps, scales, [](const FLA_Obj& column, const ColumnScale& scale) {
    scale_matrix(scale.norm, column);
    scale_R(1 / scale.power, column, 0);
  });
  return steps;
}

}  // namespace hqrrp

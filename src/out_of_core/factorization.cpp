#include "out_of_core/factorization.hpp"

#include "front/means.hpp"
#include "loop/checks.hpp"
#include "solvers/rank.hpp"

namespace hqrrp::out_of_core {

double Problem::default_tolerance() const {
  return hqrrp::default_tolerance(Shape(A), options.equilibrate != 0);
}

dim_t Problem::fixed_steps() const {
  return std::min<dim_t>({options.fixed_count, A.rows, static_cast<dim_t>(options.max_rank)});
}

void Factorization::check_fixed_columns_are_independent() const {
  const dim_t count = std::min<dim_t>(problem.options.fixed_count, problem.options.max_rank);
  if (count == 0) return;
  const std::vector<double> pivots = diagonal(), norms = column_norms();
  for (dim_t j = 0; j < count; ++j) {
    const double least = j == 0 ? 0 : problem.default_tolerance() * norms[j];
    if (j < pivots.size() && std::abs(pivots[j]) > least) continue;
    Checks("OutOfCoreQR")
        .fail(FLA_HQRRP_DEPENDENT_COLUMN, "fixed column " +
                                              std::to_string(problem.options.fixed_columns[j]) +
                                              " is zero, or depends on those before it");
  }
}

std::unique_ptr<Factorization> factor_within(const Phase& phase, const BlockSource& A,
                                             const Options& options, double memory) {
  const Plan plan = make_plan(A, options, memory);
  phase.report(0);
  return (plan.by_chunks ? factor_by_chunks : factor_by_passes)(phase,
                                                                {phase.context, A, options, plan});
}

std::unique_ptr<Factorization> factor_inner(const Phase& phase, const Problem& problem,
                                            const BlockSource& A, const InnerBudget& budget) {
  Options options;
  options.relative_tolerance = 0;
  options.seed = problem.options.seed;
  set_means(options, {problem.plan.resources.threads, means_of(problem.options).engine});
  try {
    std::unique_ptr<Factorization> inner = factor_within(phase, A, options, budget.memory);
    if (inner->rank() == A.cols) return inner;
  } catch (const Error& error) {
    if (error.code() != FLA_HQRRP_NOT_FINITE && error.code() != FLA_HQRRP_OVERFLOW) throw;
  }
  return nullptr;
}

}  // namespace hqrrp::out_of_core

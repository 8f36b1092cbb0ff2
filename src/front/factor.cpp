// The front door: checks the arguments, picks the algorithm, and runs it.
#include <hqrrp/factor.hpp>
#include <hqrrp/steps.hpp>
#include <hqrrp/variants.hpp>
#include <numeric>

#include "engine/threads.hpp"
#include "front/by_columns.hpp"
#include "front/equilibration.hpp"
#include "front/factor_short.hpp"
#include "front/fixed_columns.hpp"
#include "front/options.hpp"
#include "front/presets.hpp"
#include "front/scaling.hpp"
#include "front/truncation.hpp"
#include "front/tuning.hpp"
#include "loop/call.hpp"
#include "loop/checks.hpp"
#include "steps/published/operations.hpp"
#include "steps/published/pivots.hpp"
#include "steps/published/weights.hpp"
#include "steps/tuned/factor_in_cache.hpp"

namespace hqrrp {
namespace {

enum class Method {
  classical,
  randomized,
  windowed,
  one_panel,   // the matrix is no wider than a block, so a sketch would have nothing to choose
  own_sketch,  // it has so few rows that a sketch would be no smaller
};

struct Plan {
  Method method;
  const Control& control;
  bool tuned_steps;
  WindowCheck check;
  std::span<const dim_t> fixed;
  dim_t most_steps;
  dim_t fixed_steps;
};

Plan make_plan(const FLA_Obj& A, const FLA_Obj& T, const Control& control, const Options& options,
               bool has_own_steps) {
  dim_t most_steps = min_m_n(A);
  if (options.max_rank >= 0) most_steps = std::min<dim_t>(most_steps, options.max_rank);
  const dim_t fixed_steps = std::min(options.fixed_count, most_steps);

  // Where the rank ends within a block, a sketch fills it by rounding errors, and so by the units.
  const bool for_units = options.equilibrate != 0 && options.preset == FLA_HQRRP_TUNED &&
                         options.crossover < 0 && !has_own_steps;
  const bool windowed =
      options.preset == FLA_HQRRP_EXACT || options.preset == FLA_HQRRP_WINDOW || for_units;
  Method method = windowed ? Method::windowed : Method::randomized;
  if (options.crossover >= 0) {
    if (min_m_n(A) < static_cast<dim_t>(options.crossover)) method = Method::classical;
  } else if (!has_own_steps &&
             (options.preset == FLA_HQRRP_TUNED || options.preset == FLA_HQRRP_EXACT)) {
    const FLA_Obj free = trailing_of(A, fixed_steps);
    if (!windowed && is_own_sketch(m(free), n(free)) && most_steps == m(A)) {
      method = Method::own_sketch;
    } else if (!(windowed ? window_pays : sketch_pays)(m(free), n(free))) {
      method = Method::classical;
    } else if (n(free) <= m(T) && most_steps == n(A)) {
      method = Method::one_panel;
    }
  }
  const WindowCheck check =
      options.preset == FLA_HQRRP_WINDOW ? WindowCheck::condition : WindowCheck::dominance;
  return {method,
          control,
          has_tuned_steps(control),
          check,
          {options.fixed_columns, options.fixed_count},
          most_steps,
          fixed_steps};
}

dim_t run_method(const Plan& plan, const FLA_Obj& A, const FLA_Obj& T, const FLA_Obj& p,
                 const Stop& stop) {
  if (plan.method == Method::randomized && plan.tuned_steps &&
      computing_ahead_pays(m(A), n(A),
                           engine::blis_runs_products() ? 1 : engine::available_threads())) {
    return HQRP_randomized_ahead(A, T, p, plan.control, stop);
  }
  if (plan.method == Method::randomized) return HQRP_randomized_blk(A, T, p, plan.control, stop);
  if (plan.method == Method::windowed) return HQRP_windowed_blk(A, T, p, stop, plan.check);
  if (plan.method == Method::one_panel) {
    steps::panel_tuned(A, block_of(T, 0, 0, n(A), n(A)), p);
    return n(A);
  }
  if (plan.method == Method::own_sketch && FactorShort(A, T, p)) return m(A);
  const bool to_the_end = stop.rank == min_m_n(A) && stop.tolerance < 0;
  if (to_the_end && fits_in_cache(A) && FactorInCache(A, T, p)) return min_m_n(A);
  return HQRP_blk(A, T, p, stop);
}

// Goes on from step `first`. Returns the steps taken in all.
dim_t factor_from(dim_t first, const Plan& plan, const FLA_Obj& A, const FLA_Obj& T,
                  const FLA_Obj& p, double tolerance) {
  const FLA_Obj rest = trailing_of(A, first);
  if (first == plan.most_steps || IsNegligible(rest, tolerance)) return first;

  const bool blocks_align = first % m(T) == 0;
  const Workspace shifted_T(datatype(A), std::min(m(T), min_m_n(A)),
                            blocks_align ? 0 : min_m_n(rest));
  const FLA_Obj T_rest = blocks_align ? block_of(T, 0, first, m(T), n(T) - first) : shifted_T;
  const FLA_Obj p_rest = block_of(p, first, 0, n(rest), 1);

  const dim_t steps =
      first + run_method(plan, rest, T_rest, p_rest, {plan.most_steps - first, tolerance});
  if (first > 0) SwapCols(p_rest, block_of(A, 0, first, first, n(rest)));
  if (!blocks_align) join_blocks(A, T_rest, first, steps, T);
  return undo_negligible_steps(A, T, first, steps, tolerance);
}

// A sketch may choose a pivot below the tolerance while some column is still above it. Exact pivots
// then finish the work, so that all that is kept is above the tolerance, and all that is left
// below.
dim_t finish_from(dim_t steps, Plan plan, const FLA_Obj& A, const FLA_Obj& T, const FLA_Obj& p,
                  double tolerance) {
  if (steps == plan.most_steps || IsNegligible(trailing_of(A, steps), tolerance)) return steps;
  undo_swaps(A, p, steps);
  plan.method = Method::windowed;
  plan.check = WindowCheck::dominance;
  return factor_from(steps, plan, A, T, p, tolerance);
}

engine::Resources resources_of(const Plan& plan, const FLA_Obj& A, const FLA_Obj& T,
                               engine::Means means, bool sizes_decide) {
  const dim_t oversampling = plan.method == Method::randomized ? plan.control.oversampling : 0;
  engine::Resources resources = resources_for(A, std::min(m(T), min_m_n(A)) + oversampling, means);
  if (sizes_decide && !resources.frugal && means.threads == 0 &&
      !threads_pay(m(A), n(A), datatype(A), engine::allowed_threads(0))) {
    resources.threads = 1;
  }
  const auto bytes_of_copy = [&](const FLA_Obj& X) {
    return (m(X) + 32) * (n(X) + 48) * element_size(datatype(A));
  };
  const FLA_Obj free = trailing_of(A, plan.fixed_steps);
  if (plan.method == Method::classical && fits_in_cache(free)) {
    resources.scratch_bytes += 2 * bytes_of_copy(free);
  }
  if (needs_copy_by_columns(A)) resources.scratch_bytes += bytes_of_copy(A);
  return resources;
}

// All that can fail comes before the first write.
Result factor_in_session(const Checks& check, const Plan& plan, const FLA_Obj& A, const FLA_Obj& T,
                         const FLA_Obj& p, const Options& options) {
  Result result = FLA_HQRRP_empty_result();
  result.randomized = plan.method == Method::randomized;
  check_fixed_columns(check, A, plan.fixed);
  result.longest_column = check.longest_column(A, "A");

  const Borrowed swaps(n(p) == 1 ? view<int>(p) : view<int>(p).transposed());
  SetToZero(p);
  SetToZero(T);
  const auto finish = [&](dim_t steps, double tolerance) {
    return finish_from(steps, plan, A, T, swaps, tolerance);
  };
  const auto factor_to = [&](double tolerance) {
    factor_fixed_columns(A, T, swaps, plan.fixed, plan.fixed_steps);
    return finish(factor_from(plan.fixed_steps, plan, A, T, swaps, tolerance), tolerance);
  };
  const dim_t steps =
      options.equilibrate != 0
          ? factor_equilibrated(A, swaps, options.relative_tolerance, std::cref(factor_to),
                                std::cref(finish))
          : factor_at_safe_scale(A, result.longest_column, options, std::cref(factor_to));
  SetToZero(block_of(T, 0, steps, m(T), n(T) - steps));
  describe_remainder(A, steps, result);
  describe_session(result);
  return result;
}

Result factor_checked(FLA_Obj A, FLA_Obj T, FLA_Obj p, const Control& control,
                      const Options& options, bool has_own_steps) {
  const Checks check("FLA_HQRRP");
  check.blocked_factors(A, T);
  check.pivots(p, "p", n(A));
  check.apart(A, "A", p, "p");
  check.apart(T, "T", p, "p");
  check_options(check, options);
  check.control(control);

  const Plan plan = make_plan(A, T, control, options, has_own_steps);
  const engine::Session session(
      resources_of(plan, A, T, means_for(check, options), options.crossover < 0));
  Result result;
  const auto run = [&] {
    with_contiguous_columns(A, [&](const FLA_Obj& by_columns) {
      result = factor_in_session(check, plan, by_columns, T, p, options);
    });
  };
  // Inside the crew's region, a user's own OpenMP region would get one thread.
  has_own_steps && !plan.tuned_steps ? run()
                                     : engine::with_crew(run, 2.0 * m(A) * n(A) * plan.most_steps);
  return result;
}

}  // namespace

Matrix create_T(FLA_Obj A) {
  Checks("create_T").matrix(A, "A");
  return {datatype(A), tuned_block_size(m(A), n(A), datatype(A), engine::choose_engine({})),
          min_m_n(A)};
}

Result factor(FLA_Obj A, FLA_Obj T, FLA_Obj p, const Options& options) {
  return factor_checked(A, T, p, control_of(options), options, false);
}

Result factor(FLA_Obj A, FLA_Obj T, FLA_Obj p, const Control& control, const Options& options) {
  if (options.preset == FLA_HQRRP_EXACT || options.preset == FLA_HQRRP_WINDOW) {
    Checks("FLA_HQRRP")
        .fail(FLA_HQRRP_BAD_OPTION, "this preset draws no sketch, so it takes no control");
  }
  return factor_checked(A, T, p, control, options, true);
}

std::vector<dim_t> permutation(FLA_Obj p) {
  Checks("permutation").pivots(p, "p", 0);
  std::vector<dim_t> columns(m(p) * n(p));
  CheckSwaps(p, columns.size());
  std::iota(columns.begin(), columns.end(), 0);
  swap_entries(view<int>(p),
               View<dim_t>{columns.data(), static_cast<Index>(columns.size()), 1, 1, 1});
  return columns;
}

}  // namespace hqrrp

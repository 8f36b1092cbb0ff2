#include "solvers/rank.hpp"

#include <cfloat>

#include "engine/norms.hpp"
#include "engine/threads.hpp"
#include "loop/checks.hpp"
#include "objects/objects.hpp"

namespace hqrrp {
namespace {

double norm_of_rows(const FLA_Obj& A, dim_t column, dim_t begin, dim_t end) {
  if (begin == end) return 0;
  return with_scalar_of(A, [&]<class S>() -> double {
    return engine::norm(view<S>(A).block(begin, column, end - begin, 1));
  });
}

// The Frobenius norm itself may overflow.
double norm_in_units(const std::vector<double>& norms, double unit) {
  double norm = 0;
  for (const double column : norms) norm = std::hypot(norm, column / unit);
  return norm;
}

double in_units(double length, const Units& units, dim_t j) {
  return units.empty() ? length : length / units[j];
}

}  // namespace

double diagonal_magnitude(const FLA_Obj& A, dim_t j) {
  return with_scalar_of(A, [&]<class S>() -> double { return std::abs(view<S>(A)(j, j)); });
}

double largest(const std::vector<double>& norms) {
  return norms.empty() ? 0 : *std::max_element(norms.begin(), norms.end());
}

std::vector<double> norms_of_columns(const FLA_Obj& A) {
  return with_scalar_of(A, [&]<class S>() {
    const Scratch<Real<S>> norms(n(A));
    engine::column_norms(view<S>(A), norms);
    return std::vector<double>(norms.begin(), norms.end());
  });
}

double machine_epsilon(const FLA_Obj& A) {
  return real_datatype(A) == FLA_FLOAT ? FLT_EPSILON : DBL_EPSILON;
}

double default_tolerance(FLA_Obj A) {
  Checks("default_tolerance").matrix(A, "A");
  return default_tolerance(A, false);
}

double default_tolerance(const FLA_Obj& A, bool equilibrated) {
  constexpr dim_t least_factor = 10;  // one reflector alone leaves errors of a few epsilon
  const double epsilon = machine_epsilon(A);
  const auto factor = static_cast<double>(std::max({m(A), n(A), least_factor}));
  // Without the cap, a million rows in single precision would give 0.12.
  const double tolerance = std::min(factor * epsilon, std::sqrt(epsilon));
  // In single precision, that would take thousands of timestamps for a constant. Sums of equal
  // terms leave the most rounding error, and stay below this at any length.
  return equilibrated ? std::min<double>(tolerance, std::max<dim_t>(n(A), 256) * epsilon)
                      : tolerance;
}

Units own_units(const FLA_Obj& A, dim_t steps) {
  Units units = distances_from_span(A, steps, 0);
  const double most = real_datatype(A) == FLA_FLOAT ? FLT_MAX : DBL_MAX;
  for (double& unit : units) unit = std::clamp(unit, DBL_TRUE_MIN, most);
  return units;
}

std::vector<double> distances_from_span(const FLA_Obj& A, dim_t steps, dim_t k,
                                        const Units& units) {
  std::vector<double> distances(n(A) - k);
  const auto measure = [&](Index, engine::Range part) {
    for (dim_t j = k + part.begin; j < k + part.begin + part.size; ++j) {
      distances[j - k] = in_units(norm_of_rows(A, j, k, j < steps ? j + 1 : m(A)), units, j);
    }
  };
  // Outside a session, the threads are not ours to use.
  const double flops = engine::Session::current() ? 8.0 * (m(A) - k) * distances.size() : 0;
  engine::parallel_ranges(distances.size(), engine::task_count(flops), 8, measure);
  return distances;
}

namespace {

// |diag R| may rise between blocks, so its first small entry settles nothing. The distances can
// only fall with k, and the last large entry is a bound that is nearly always the answer.
dim_t least_rank_within(const FLA_Obj& A, dim_t steps, dim_t least, double threshold,
                        const Units& units) {
  dim_t low = steps;
  while (low > least && in_units(diagonal_magnitude(A, low - 1), units, low - 1) <= threshold) {
    --low;
  }
  for (dim_t high = steps, k = low; low < high; k = (low + high) / 2) {
    if (largest(distances_from_span(A, steps, k, units)) <= threshold) {
      high = k;
    } else {
      low = k + 1;
    }
  }
  return low;
}

}  // namespace

// Among rounding errors a sketch may take a pivot far below the threshold, even zero, while other
// columns are still above it. The rank ends there, for R11 would be singular.
dim_t least_sufficient_rank(const FLA_Obj& A, dim_t steps, dim_t least, double threshold,
                            const Units& units) {
  const dim_t rank = least_rank_within(A, steps, least, threshold, units);
  const auto first_small_pivot = [&](dim_t j) {
    while (j < rank && in_units(diagonal_magnitude(A, j), units, j) > threshold) ++j;
    return std::min(j, rank);
  };
  if (first_small_pivot(least) == rank) return rank;
  const double noise = default_tolerance(A) * largest(distances_from_span(A, steps, 0, units));
  return first_small_pivot(least_rank_within(A, steps, least, noise, units));
}

// Each column is measured against its own norm: an intercept may be tiny beside the others.
dim_t first_dependent_column(const FLA_Obj& A, dim_t count, double tolerance) {
  dim_t j = 0;
  while (j < count &&
         diagonal_magnitude(A, j) > (j == 0 ? 0 : tolerance * norm_of_rows(A, j, 0, j + 1)))
    ++j;
  return j;
}

ApproximationError error_at_rank(const FLA_Obj& A, dim_t steps, dim_t k, const Units& units) {
  ApproximationError error =
      error_from_norms(distances_from_span(A, steps, k), distances_from_span(A, steps, 0));
  if (!units.empty()) error.relative_column = largest(distances_from_span(A, steps, k, units));
  return error;
}

ApproximationError error_from_norms(const std::vector<double>& of_E,
                                    const std::vector<double>& of_A) {
  const double longest = largest(of_A);
  if (longest == 0) return {};
  return {.norm = norm_in_units(of_E, 1),
          .relative_norm = norm_in_units(of_E, longest) / norm_in_units(of_A, longest),
          .relative_column = largest(of_E) / longest};
}

}  // namespace hqrrp

#include "solvers/left_looking.hpp"

#include <hqrrp/variants.hpp>

#include "front/options.hpp"
#include "front/scaling.hpp"
#include "front/truncation.hpp"
#include "front/tuning.hpp"
#include "loop/call.hpp"
#include "steps/published/stiff_rows.hpp"

namespace hqrrp {
namespace {

// The loop applies all its reflectors as one block, in which the pivots may fall this far where
// that costs light rows their digits.
constexpr double kMostFallOfRows = 32;
// Its rounding errors come anew with every block, and a tolerance among them would never be met.
constexpr double kNoiseInEpsilons = 64;

// The norm of the longest column, or NaN if some column has none.
double longest_weight(const FLA_Obj& v) {
  return with_scalar_of(v, [&]<class S>() -> double {
    double longest = 0;
    for (dim_t j = 0; j < n(v); ++j) {
      const double weight = std::real(view<S>(v)(0, j));
      if (!std::isfinite(weight)) return NAN;
      longest = std::max(longest, weight);
    }
    return longest;
  });
}

// Puts R11 above the vectors, and the norms in v below the rest of R. False if the rows are stiff.
template <class S>
bool complete(const View<S>& U, const View<S>& R, const View<Real<S>>& v, double longest) {
  const Index k = U.n;
  for (Index j = 0; j < k; ++j) engine::copy(R.block(0, j, j + 1, 1), U.block(0, j, j + 1, 1));
  for (Index j = k; j < R.n; ++j) R(k, j) = v(0, j);
  if (k == 0) return true;
  const Scratch<Index> ends(k);
  find_falls(
      U, [&] { return longest; }, kMostFallOfRows, ends);
  return std::ranges::min(ends) == k;
}

}  // namespace

bool suits_left_looking(dim_t m, dim_t n, const Options& options) {
  return options.preset == FLA_HQRRP_TUNED && options.crossover < 0 && options.fixed_count == 0 &&
         options.equilibrate == 0 && options.strong == 0 && options.max_rank > 0 &&
         looking_left_pays(m, n, options.max_rank);
}

std::optional<Factors> left_looking_factors(const FLA_Obj& A, const Options& options) {
  const Checks check("FLA_HQRRP");
  check.matrix(A, "A");
  if (!suits_left_looking(m(A), n(A), options)) return {};
  check_options(check, options);
  const Control control = control_of(options);
  const auto r = static_cast<dim_t>(options.max_rank);
  const dim_t b = left_looking_block_size(r);
  const engine::Session session(
      resources_for(A, b + control.oversampling, means_for(check, options)));

  std::optional<Factors> found;
  engine::with_crew([&] {
    const Matrix v(real_datatype(A), 2, n(A));
    ComputeWeights(A, v);
    const double longest = longest_weight(v);
    if (std::isnan(longest) || safe_scale(A, longest) != 1) return;

    Factors factors{.A = Matrix(datatype(A), r + 1, n(A)),
                    .T = Matrix(datatype(A), b, r),
                    .p = Matrix(FLA_INT, n(A), 1),
                    .result = FLA_HQRRP_empty_result(),
                    .units = {},
                    .means = means_of(options),
                    .U = Matrix(datatype(A), m(A), r)};
    const double tolerance =
        stopping_tolerance(options.absolute_tolerance, options.relative_tolerance, longest, 1);
    const dim_t k = HQRP_randomized_left(A, factors.U, factors.A, factors.T, factors.p, control,
                                         {r, tolerance}, v);
    const bool rows_are_safe = with_scalar_of(A, [&]<class S>() {
      return complete<S>(view<S>(factors.U).cols(0, k), view<S>(factors.A), view<Real<S>>(v),
                         longest);
    });
    const double noise = kNoiseInEpsilons * machine_epsilon(A) * longest;
    const bool kept_noise =
        tolerance >= 0 && k > 0 && diagonal_magnitude(factors.A, k - 1) <= noise;
    if (!rows_are_safe || kept_noise) return;
    factors.result.longest_column = longest;
    factors.result.randomized = 1;
    describe_session(factors.result);
    describe_remainder(factors.A, k, factors.result);
    found = std::move(factors);
  });
  return found;
}

}  // namespace hqrrp

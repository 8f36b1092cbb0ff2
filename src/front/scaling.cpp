#include "front/scaling.hpp"

#include "engine/elementwise.hpp"
#include "engine/norms.hpp"
#include "loop/checks.hpp"

namespace hqrrp {
namespace {

// A was scaled down only if its columns had finite norms, so an infinity comes from rounding.
void pull_back_overflow(const FLA_Obj& A) {
  with_scalar_of(A, [&]<class S>() {
    constexpr Real<S> most = std::numeric_limits<Real<S>>::max();
    const View<S> a = view<S>(A);
    engine::for_each_entry(a, [&](Index i, Index j) {
      const Real<S> real = std::clamp(std::real(a(i, j)), -most, most);
      if constexpr (engine::is_complex<S>) {
        a(i, j) = {real, std::clamp(a(i, j).imag(), -most, most)};
      } else {
        a(i, j) = real;
      }
    });
  });
}

}  // namespace

double safe_scale(const FLA_Obj& A, double longest_column) {
  // Down by no more than we must: the same matrix may hold columns near underflow.
  double scale = 1;
  while (scale * longest_column > longest_safe_column(A)) scale /= 2;
  return with_scalar_of(A, [&]<class S>() -> double {
    const auto longest = static_cast<Real<S>>(longest_column);
    const bool tiny = longest < 1 && !engine::is_safe_square(longest);
    return tiny ? engine::normalizing_scale(longest) : scale;
  });
}

double stopping_tolerance(double absolute, double relative, double longest_column, double scale) {
  const double longest = scale * longest_column;
  const double tolerance = absolute < 0 ? -1 : scale * absolute;
  if (relative >= 1) return HUGE_VAL;
  return relative >= 0 && std::isfinite(longest) ? std::max(tolerance, relative * longest)
                                                 : tolerance;
}

void scale_matrix(double scale, const FLA_Obj& A) {
  if (scale == 1) return;
  with_scalar_of(A, [&]<class S>() { engine::scale(S(scale), view<S>(A)); });
}

void scale_R(double scale, const FLA_Obj& A, dim_t steps) {
  if (scale == 1) return;
  for (dim_t j = 0; j < steps; ++j) scale_matrix(scale, block_of(A, 0, j, j + 1, 1));
  scale_matrix(scale, block_of(A, 0, steps, m(A), n(A) - steps));
  if (scale > 1) pull_back_overflow(A);
}

dim_t factor_at_safe_scale(const FLA_Obj& A, double longest_column,
                           const FLA_HQRRP_Options& options, const FactorToTolerance& factor) {
  const double scale = safe_scale(A, longest_column);
  scale_matrix(scale, A);
  const dim_t steps = factor(stopping_tolerance(options.absolute_tolerance,
                                                options.relative_tolerance, longest_column, scale));
  scale_R(1 / scale, A, steps);
  return steps;
}

}  // namespace hqrrp

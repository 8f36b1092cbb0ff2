#include "solvers/triangular.hpp"

#include "engine/elementwise.hpp"
#include "engine/gemm.hpp"
#include "engine/norms.hpp"

namespace hqrrp {
namespace {

constexpr Index kBlock = 64;

// Scaling block by block spares a copy of R.
template <class T>
void substitute_by_blocks(Real<T> scale, const View<T>& R, const View<T>& C) {
  const Scratch<T> scaled(scale == 1 ? 0 : R.m, std::min(kBlock, R.n));
  const Scratch<T> transposed(C.n, std::min(kBlock, R.n));
  for (Index end = R.n; end > 0; end -= kBlock) {
    const Index b = std::min(kBlock, end);
    const Index j = end - b;
    View<T> panel = R.block(0, j, end, b);
    if (scale != 1) {
      engine::copy(panel, scaled.block(0, 0, end, b));
      panel = scaled.block(0, 0, end, b);
      engine::keep_upper(panel.rows_from(j));
      engine::scale(T(scale), panel);
    }
    const View<T> X = transposed.cols(0, b);
    engine::copy(C.rows(j, b).transposed(), X);
    engine::solve_right(engine::Triangle::lower, panel.rows_from(j).transposed(), X);
    engine::copy(X.transposed(), C.rows(j, b));
    engine::gemm<T>(-1, panel.rows(0, j), C.rows(j, b), 1, C.rows(0, j));
  }
}

// Infinite if x holds a NaN.
template <class T>
Real<T> largest_part(const View<T>& x) {
  Real<T> largest = 0;
  for (Index i = 0; i < x.m; ++i) {
    for (const Real<T> part : {std::real(x(i, 0)), Real<T>(std::imag(x(i, 0)))}) {
      if (std::isnan(part)) return std::numeric_limits<Real<T>>::infinity();
      largest = std::max(largest, std::abs(part));
    }
  }
  return largest;
}

// The power itself may be out of range, so it is applied in parts.
template <class T>
void scale_by_power_of_two(int exponent, const View<T>& x) {
  constexpr int limit = std::numeric_limits<Real<T>>::max_exponent - 2;
  while (exponent != 0) {
    const int part = std::clamp(exponent, -limit, limit);
    engine::scale(T(std::ldexp(Real<T>(1), part)), x);
    exponent -= part;
  }
}

}  // namespace

double balancing_scale(const FLA_Obj& R, double longest_column) {
  return with_scalar_of(R, [&]<class S>() -> double {
    const auto longest = static_cast<Real<S>>(longest_column);
    Real<S> least = longest;
    for (dim_t j = 0; j < min_m_n(R); ++j) least = std::min(least, std::abs(view<S>(R)(j, j)));
    if (engine::is_safe_square(longest * longest) && engine::is_safe_square(least * least)) {
      return 1;
    }
    // A row of R may be 2^16 times as long as the longest column, and a reflector needs headroom.
    const double most = std::ldexp(double{engine::normalizing_scale(longest)},
                                   std::numeric_limits<Real<S>>::max_exponent - 24);
    return std::min<double>(most, engine::normalizing_scale(std::sqrt(longest) * std::sqrt(least)));
  });
}

void back_substitute(double scale, const FLA_Obj& R, const FLA_Obj& C) {
  if (min_m_n(C) == 0) return;
  with_scalar_of(R, [&]<class S>() { substitute_by_blocks<S>(scale, view<S>(R), view<S>(C)); });
}

RightHandScales::RightHandScales(const FLA_Obj& B) : exponents_(n(B)) {
  with_scalar_of(B, [&]<class S>() {
    for (dim_t j = 0; j < n(B); ++j) {
      const Real<S> largest = largest_part(view<S>(B).col(j));
      if (largest == 0 || std::isinf(largest)) continue;
      exponents_[j] = std::ilogb(largest);
      scale_by_power_of_two(-exponents_[j], view<S>(B).col(j));
    }
  });
}

void RightHandScales::restore(double scale, const FLA_Obj& X,
                              const std::vector<double>& units) const {
  if (!units.empty()) {
    return scale_entries(
        X, [&](Index i, Index j) { return std::ldexp(Wide(scale), exponents_[j]) / units[i]; });
  }
  with_scalar_of(X, [&]<class S>() {
    for (dim_t j = 0; j < n(X) && m(X) > 0; ++j) {
      scale_by_power_of_two(exponents_[j] + std::ilogb(scale), view<S>(X).col(j));
    }
  });
}

void check_overflow(const Checks& check, const FLA_Obj& X) {
  with_scalar_of(X, [&]<class S>() {
    for (dim_t j = 0; j < n(X) && m(X) > 0; ++j) {
      if (std::isinf(largest_part(view<S>(X).col(j)))) {
        check.fail(FLA_HQRRP_OVERFLOW, "the solution overflows; a larger tolerance may help");
      }
    }
  });
}

}  // namespace hqrrp

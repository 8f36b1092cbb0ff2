#include "steps/published/condition_estimate.hpp"

#include "steps/published/operations.hpp"

namespace hqrrp {

ConditionEstimate::ConditionEstimate(const FLA_Obj& A, dim_t steps)
    : x_(datatype(A), steps, 1), threshold_(with_scalar_of(A, [&]<class S>() -> double {
        return std::max(m(A), n(A)) * engine::roundoff<S>;
      })) {}

// With the new column (w; gamma) and alpha = x^H w, the next x is the (s x; c) of norm 1 that
// makes |s least|^2 + |conj(s) alpha + c gamma|^2 smallest: an eigenvector of a 2 x 2 matrix.
template <class T>
bool ConditionEstimate::append(const View<T>& above, const View<T>& column) {
  const View<T> x = view<T>(x_).rows(0, above.m + column.m);
  const double diagonal = std::real(column(column.m - 1, 0));
  if (x.m == 1) {
    x[0] = 1;
    first_pivot_ = std::abs(diagonal);
    return first_pivot_ > 0;
  }
  T product = 0;
  const View<T> sum{&product, 1, 1, 1, 1};
  engine::small_gemm<T>(1, x.rows(0, above.m).adjoint(), above, 1, sum);
  engine::small_gemm<T>(1, x.rows(above.m, column.m - 1).adjoint(), column.rows(0, column.m - 1), 1,
                        sum);
  const std::complex<double> alpha = std::complex<double>(product) / first_pivot_;
  const double gamma = diagonal / first_pivot_;
  const double top = least_ * least_ + std::norm(alpha), bottom = gamma * gamma;
  const double coupling = std::abs(alpha) * gamma;
  const double largest = (top + bottom) / 2 + std::hypot((top - bottom) / 2, coupling);
  const double least = least_ * std::abs(gamma) / std::sqrt(largest);
  if (!(least > threshold_)) return false;

  const double angle = std::atan2(2 * coupling, top - bottom) / 2;
  const std::complex<double> s = -std::sin(angle) * std::polar(1.0, std::arg(alpha));
  if constexpr (engine::is_complex<T>) {
    engine::scale(T(s), x.rows(0, x.m - 1));
  } else {
    engine::scale(T(s.real()), x.rows(0, x.m - 1));
  }
  x[x.m - 1] = std::cos(angle);
  least_ = least;
  return true;
}

dim_t ConditionEstimate::count_steps(const FLA_Obj& ATR, const FLA_Obj& J, const FLA_Obj& X) {
  dim_t count = 0;
  with_scalar_of(X, [&]<class S>() {
    while (
        !rank_reached_ && count < m(J) &&
        append(view<S>(ATR).col(view<int>(J)[count]), view<S>(X).block(0, count, count + 1, 1))) {
      ++count;
    }
  });
  rank_reached_ = count == 0;
  return rank_reached_ ? m(J) : count;
}

}  // namespace hqrrp

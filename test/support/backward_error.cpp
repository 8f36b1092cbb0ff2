#include "support/backward_error.hpp"

#include "support/lapack.hpp"

namespace hqrrp::test {
namespace {

// Multiplies out one column of Q R.
template <class Wide, class S>
void apply_reflectors(const View<S>& A, const std::vector<Complex>& tau, Index steps,
                      std::vector<Wide>& x) {
  for (Index k = steps; k-- > 0;) {
    Wide w = x[k];
    for (Index i = k + 1; i < A.m; ++i) w += Wide(engine::conjugate(A(i, k))) * x[i];
    if constexpr (engine::is_complex<S>) {
      w *= Wide(tau[k]);
    } else {
      w *= tau[k].real();
    }
    x[k] -= w;
    for (Index i = k + 1; i < A.m; ++i) x[i] -= Wide(A(i, k)) * w;
  }
}

template <class S>
BackwardError measure(const View<S>& input, const View<S>& A, const std::vector<Complex>& tau,
                      const std::vector<dim_t>& columns) {
  using R = std::conditional_t<sizeof(Real<S>) == sizeof(float), double, long double>;
  using Wide = std::conditional_t<engine::is_complex<S>, std::complex<R>, R>;
  const auto steps = static_cast<Index>(tau.size());
  std::vector<Wide> x(A.m);
  std::vector<R> row_errors(A.m), row_sizes(A.m);
  R by_columns = 0, by_rows = 0;
  for (Index j = 0; j < A.n; ++j) {
    for (Index i = 0; i < A.m; ++i) x[i] = i <= j || j >= steps ? Wide(A(i, j)) : 0;
    apply_reflectors(A, tau, std::min(j + 1, steps), x);
    R error = 0, size = 0;
    for (Index i = 0; i < A.m; ++i) {
      const Wide entry = input(i, columns[j]);
      error += std::norm(x[i] - entry);
      size += std::norm(entry);
      row_errors[i] = std::max(row_errors[i], std::norm(x[i] - entry));
      row_sizes[i] = std::max(row_sizes[i], std::norm(entry));
    }
    if (std::isnan(error)) return {HUGE_VAL, HUGE_VAL};
    if (error > 0) by_columns = std::max(by_columns, error / size);
  }
  for (Index i = 0; i < A.m; ++i) {
    if (row_sizes[i] > 0) by_rows = std::max(by_rows, row_errors[i] / row_sizes[i]);
  }
  return {static_cast<double>(std::sqrt(by_columns) / engine::roundoff<S>),
          static_cast<double>(std::sqrt(by_rows) / engine::roundoff<S>)};
}

}  // namespace

BackwardError backward_error(FLA_Obj input, FLA_Obj A, const std::vector<Complex>& tau,
                             const std::vector<dim_t>& columns) {
  return with_scalar_of(
      A, [&]<class S>() { return measure(view<S>(input), view<S>(A), tau, columns); });
}

BackwardError backward_error(FLA_Obj input, FLA_Obj A, FLA_Obj T, FLA_Obj p, dim_t steps) {
  std::vector<Complex> tau(steps);
  for (dim_t j = 0; j < steps; ++j) tau[j] = 1.0 / get(T, j % m(T), j);
  return backward_error(input, A, tau, permutation(p));
}

BackwardError backward_error_of_geqp3(FLA_Obj input) {
  const Matrix A = Matrix::copy_of(input);
  return with_scalar_of(A, [&]<class S>() {
    std::vector<S> tau;
    std::vector<dim_t> columns;
    for (const int pivot : Lapack<S>::geqp3(view<S>(A), &tau)) columns.push_back(pivot - 1);
    return backward_error(input, A, {tau.begin(), tau.end()}, columns);
  });
}

Matrix stiff_matrix(FLA_Datatype type, dim_t cols, const std::vector<double>& weights) {
  constexpr dim_t each = 11;
  const Matrix A = gaussian_matrix(FLA_DOUBLE, 300 + each * weights.size(), cols, 1);
  const View<double> a = view<double>(A);
  for (dim_t i = 0; i < each * weights.size(); ++i) {
    for (dim_t j = 0; j < cols; ++j) {
      a(i, j) =
          i % each == each - 1 ? a(i + 1 - each, j) : weights[i / each] * std::round(2 * a(i, j));
    }
  }
  return with_phases(A, type);
}

Matrix offset_matrix(FLA_Datatype type, dim_t rows, dim_t cols, double spread) {
  Matrix A = gaussian_matrix(type, rows, cols, 1);
  with_scalar_of(A, [&]<class S>() {
    const View<S> a = view<S>(A);
    for (Index j = 0; j < a.n; ++j) {
      for (Index i = 0; i < a.m; ++i) a(i, j) = j == 0 ? S(1) : S(1000) + S(spread) * a(i, j);
    }
  });
  return A;
}

}  // namespace hqrrp::test

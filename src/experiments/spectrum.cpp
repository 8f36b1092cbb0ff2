#include "experiments/spectrum.hpp"

#include "engine/norms.hpp"
#include "experiments/bidiagonal.hpp"
#include "experiments/test_matrices.hpp"
#include "loop/call.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp::cli {
namespace {

// y := R x - shift y, or the same with R^H, without reading most of R's zeros.
template <class T>
void multiply(const View<T>& R, bool adjoint, const View<T>& x, double shift, const View<T>& y) {
  constexpr Index width = 256;
  engine::scale(T(-shift), y);
  for (Index j = 0; j < R.n; j += width) {
    const View<T> part = R.block(0, j, std::min(R.m, j + width), std::min(width, R.n - j));
    if (adjoint) {
      engine::gemm<T>(1, part.adjoint(), x.rows(0, part.m), 1, y.rows(j, part.n));
    } else {
      engine::gemm<T>(1, part, x.rows(j, part.n), 1, y.rows(0, part.m));
    }
  }
}

template <class T>
double normalize(const View<T>& x) {
  const Real<T> length = engine::norm(x);
  for (Index i = 0; length > 0 && i < x.m; ++i) x[i] /= length;
  return length;
}

// Lost orthogonality only repeats the largest singular value, so no vector is kept.
template <class T>
double lanczos(const View<T>& R, const View<T>& u, const View<T>& v) {
  constexpr dim_t most_steps = 120;
  constexpr dim_t steps_between_looks = 8;
  constexpr double settled = 1e-4;
  normalize(v);
  Bidiagonal entries;
  double estimate = 0;
  for (dim_t steps = 1; steps <= most_steps; ++steps) {
    multiply(R, false, v, entries.empty() ? 0 : entries.back(), u);
    entries.push_back(normalize(u));
    multiply(R, true, u, entries.back(), v);
    entries.push_back(normalize(v));
    if (steps % steps_between_looks != 0) continue;
    const double before = estimate;
    estimate = largest_singular_values(entries, 1)[0];
    if (estimate - before <= settled * estimate) break;
  }
  return estimate;
}

// The reduction wants a tall matrix, and one far from overflow. Returns the scale.
template <class T>
double copy_tall_and_scaled(const View<T>& A, const View<T>& tall) {
  engine::copy(A.m < A.n ? A.transposed() : A, tall);
  Real<T> largest = 0;
  engine::for_each_entry(
      tall, [&](Index i, Index j) { largest = std::max(largest, std::abs(tall(i, j))); });
  const Real<T> scale = engine::normalizing_scale(largest);
  engine::scale(T(scale), tall);
  return scale;
}

}  // namespace

Matrix in_double(FLA_Obj A) {
  Matrix copy(datatype(A) == real_datatype(A) ? FLA_DOUBLE : FLA_DOUBLE_COMPLEX, m(A), n(A));
  with_scalar_of(A, [&]<class S>() {
    using Wide = std::conditional_t<engine::is_complex<S>, std::complex<double>, double>;
    const View<S> from = view<S>(A);
    const View<Wide> to = view<Wide>(copy);
    engine::for_each_entry(to, [&](Index i, Index j) { to(i, j) = from(i, j); });
  });
  return copy;
}

std::vector<double> singular_values(FLA_Obj A) {
  if (real_datatype(A) == FLA_FLOAT) return singular_values(in_double(A));
  if (min_m_n(A) == 0) return {};
  const Matrix tall(datatype(A), std::max(m(A), n(A)), min_m_n(A));
  const double scale =
      with_scalar_of(A, [&]<class S>() { return copy_tall_and_scaled(view<S>(A), view<S>(tall)); });
  std::vector<double> values = largest_singular_values(reduce_to_bidiagonal(tall), min_m_n(A));
  for (double& value : values) value /= scale;
  return values;
}

double spectral_norm(FLA_Obj R) {
  if (min_m_n(R) == 0) return 0;
  const engine::Session session(resources_for(R, 1, 0));
  const Matrix u(datatype(R), m(R), 1);
  const Matrix v = gaussian_matrix(datatype(R), n(R), 1, 0);
  return with_scalar_of(R, [&]<class S>() { return lanczos(view<S>(R), view<S>(u), view<S>(v)); });
}

}  // namespace hqrrp::cli

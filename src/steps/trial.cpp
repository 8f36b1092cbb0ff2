#include "steps/trial.hpp"

#include "engine/norms.hpp"
#include "engine/threads.hpp"
#include "steps/operations.hpp"
#include "steps/panel_tuned.hpp"
#include "steps/pivots.hpp"
#include "steps/weights.hpp"

namespace hqrrp {
namespace {

// Downdating errs by a few roundoffs of the square that was last computed. Within that, it is a
// tie.
template <class T>
constexpr double kTie = 16 * engine::roundoff<T>;
template <class T>
constexpr double kMostDrift = 64 * kTie<T>;

template <class T>
Index factor_copy(const View<T>& A, const View<int>& J, const View<T>& X, const View<T>& U,
                  const View<T>& triangle) {
  Index height = J.m;
  for (Index j = 0; j < J.m; ++j) height = occupied_rows(A.col(J[j]), height);
  const Index parts = engine::task_count(16.0 * X.size());
  engine::parallel_ranges(A.m, parts, 24, [&](Index, engine::Range i) {
    for (Index j = 0; j < J.m; ++j) {
      engine::copy(A.block(i.begin, J[j], i.size, 1), X.block(i.begin, j, i.size, 1));
    }
  });
  const Scratch<int> swaps(J.m);
  factor_panel_by_cholesky(X.rows(0, height), triangle, swaps);
  swap_entries<int>(swaps, J);
  engine::parallel_ranges(height, parts, 24, [&](Index, engine::Range i) {
    engine::copy(X.rows(i.begin, i.size), U.rows(i.begin, i.size));
  });
  make_unit_lower(U);
  return height;
}

// Squares are in double precision, and relative to the first pivot's.
template <class T>
Index count_dominant_steps(const View<T>& X, const View<int>& J, const View<T>& R,
                           const View<Real<T>>& v) {
  const double scale = engine::normalizing_scale<double>(std::abs(std::real(X(0, 0))));
  const auto square = [scale](T x) {
    const double real = scale * std::real(x), imaginary = scale * std::imag(x);
    return real * real + imaginary * imaginary;
  };
  const Scratch<double> pivots(J.m);
  for (Index i = 0; i < J.m; ++i) {
    // Tied columns often share their weights' errors, so the pivot's own weight may speak for it.
    double weight = square(v(0, J[i]));
    for (Index l = 0; l < i; ++l) weight -= square(R(l, J[i]));
    pivots[i] = std::clamp(weight, square(X(i, i)), square(X(i, i)) * (1 + kMostDrift<T>));
    pivots[i] += square(T(underflow_noise<T>(X.m)));
  }
  const Scratch<bool> proposed(R.n);
  std::fill(proposed.begin(), proposed.end(), false);
  for (Index i = 0; i < J.m; ++i) proposed[J[i]] = true;

  const Index parts = engine::task_count(32.0 * R.size());
  const Scratch<Index> counts(parts);
  engine::parallel_ranges(R.n, parts, 16, [&](Index part, engine::Range columns) {
    Index count = J.m;
    for (Index j = columns.begin; j < columns.begin + columns.size; ++j) {
      if (proposed[j]) continue;
      const double computed = square(v(1, j));
      const double floor = computed / (engine::kMostCancellation * engine::kMostCancellation);
      double left = square(v(0, j)) - kTie<T> * computed;
      for (Index i = 1; i < count && std::max(left, floor) > pivots[count - 1]; ++i) {
        left -= square(R(i - 1, j));
        if (std::max(left, floor) > pivots[i]) count = i;
      }
    }
    counts[part] = count;
  });
  return *std::min_element(counts.begin(), counts.end());
}

}  // namespace

dim_t FactorCopy(const FLA_Obj& A, const FLA_Obj& J, const FLA_Obj& X, const FLA_Obj& U,
                 const FLA_Obj& T) {
  return with_scalar_of(A, [&]<class S>() {
    return factor_copy(view<S>(A), view<int>(J), view<S>(X), view<S>(U), view<S>(T));
  });
}

void FormRows(const FLA_Obj& U, const FLA_Obj& T, const FLA_Obj& A, const FLA_Obj& W,
              const FLA_Obj& R) {
  with_scalar_of(A, [&]<class S>() {
    const Scratch<S> V(m(U), n(U));
    engine::copy(view<S>(U), V);
    engine::solve_right(engine::Triangle::upper, view<S>(T), V);
    engine::gemm<S>(1, V.adjoint(), view<S>(A).rows(0, V.m), 0, view<S>(W));
    engine::copy(view<S>(A).rows(0, V.n), view<S>(R));
    engine::gemm<S>(-1, view<S>(U).rows(0, V.n), view<S>(W), 1, view<S>(R));
  });
}

dim_t CountDominantSteps(const FLA_Obj& X, const FLA_Obj& J, const FLA_Obj& R, const FLA_Obj& v) {
  return with_scalar_of(X, [&]<class S>() {
    return count_dominant_steps(view<S>(X), view<int>(J), view<S>(R), view<Real<S>>(v));
  });
}

dim_t CountStepsAbove(double tolerance, const FLA_Obj& X, dim_t b) {
  return with_scalar_of(X, [&]<class S>() {
    dim_t count = 1;
    while (count < b && !(std::abs(std::real(view<S>(X)(count, count))) <= tolerance)) ++count;
    return count;
  });
}

}  // namespace hqrrp

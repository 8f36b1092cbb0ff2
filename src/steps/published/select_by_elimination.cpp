// Selectors that take one column of the sketch at a time, and eliminate it from the others.
#include <hqrrp/steps.hpp>

#include "engine/norms.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp {
namespace {

// Swaps the column with the largest size(column) to the front of X, and returns where it was.
template <class T, class Size>
int swap_in_largest(const View<T>& X, const Size& size) {
  int best = 0;
  Real<T> largest = 0;
  for (int j = 0; j < X.n; ++j) {
    const Real<T> candidate = size(X.col(j));
    if (candidate > largest) best = j;
    largest = std::max(largest, candidate);
  }
  engine::swap_columns(View<int>{&best, 1, 1, 1, 1}, X);
  return best;
}

template <class T>
void gram_schmidt(const View<T>& Y, const View<int>& swaps) {
  const Scratch<T> coefficients(Y.n);
  for (Index j = 0; j < swaps.size(); ++j) {
    swaps[j] = swap_in_largest(Y.cols_from(j), engine::norm<T>);
    const View<T> q = Y.col(j);
    const View<T> rest = Y.cols_from(j + 1);
    const Real<T> length = engine::norm(q);
    if (length == 0) continue;
    for (Index i = 0; i < q.m; ++i) q[i] /= length;  // a reciprocal could overflow
    const View<T> r = coefficients.rows(0, rest.n).transposed();
    engine::gemm<T>(1, q.adjoint(), rest, 0, r);
    engine::gemm<T>(-1, q, r, 1, rest);
  }
}

template <class T>
void lu(const View<T>& Y, const View<int>& swaps) {
  for (Index j = 0; j < swaps.size(); ++j) {
    const View<T> X = Y.trailing(j);
    swaps[j] = swap_in_largest(X, [](const View<T>& column) { return std::abs(column(0, 0)); });
    if (X(0, 0) == T(0)) continue;
    const View<T> multipliers = X.row(0).cols_from(1);
    for (Index i = 0; i < multipliers.n; ++i) multipliers(0, i) /= X(0, 0);
    engine::gemm<T>(-1, X.col(0).rows_from(1), multipliers, 1, X.trailing(1));
  }
}

}  // namespace

void steps::select_gram_schmidt(FLA_Obj, FLA_Obj, FLA_Obj Y, FLA_Obj s, SketchState&) {
  const Workspace copy_of_Y(datatype(Y), m(Y), n(Y));
  Copy(Y, copy_of_Y);
  with_scalar_of(Y, [&]<class S>() { gram_schmidt(view<S>(copy_of_Y), view<int>(s)); });
}

void steps::select_lu(FLA_Obj, FLA_Obj, FLA_Obj Y, FLA_Obj s, SketchState&) {
  const Workspace copy_of_Y(datatype(Y), m(s), n(Y));
  Copy(block_of(Y, 0, 0, m(s), n(Y)), copy_of_Y);
  with_scalar_of(Y, [&]<class S>() { lu(view<S>(copy_of_Y), view<int>(s)); });
}

}  // namespace hqrrp
